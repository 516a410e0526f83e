using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Commands;

/// <summary>
/// The words of a command line, taken one by one. Quotes keep a name in one piece; a backslash is no escape.
/// </summary>
internal sealed class CommandArguments(List<string> arguments, NodeNames nodeNames, string usage)
{
    public int Left => arguments.Count;

    public static List<string> Split(string line)
    {
        var arguments = new List<string>();
        var word = (StringBuilder?)null;
        char? closer = null;
        foreach (var c in line + " ")
        {
            if (closer is not null)
            {
                if (c == closer)
                    closer = null;
                else
                    word!.Append(c);
            }
            else if (c == '#' && word is null)
            {
                break;
            }
            else if (char.IsWhiteSpace(c))
            {
                if (word is not null)
                    arguments.Add(word.ToString());
                word = null;
            }
            else
            {
                // An apostrophe inside a word is part of it.
                closer = c switch
                {
                    '"' => '"',
                    '“' => '”',
                    '\'' when word is null => '\'',
                    _ => null,
                };
                word ??= new StringBuilder();
                if (closer is null)
                    word.Append(c);
            }
        }
        return closer is null ? arguments : throw new BadInputException("a quote is never closed");
    }

    public string Next() => arguments.Count > 0 ? TakeAt(0) : throw Misuse("a word is missing");

    public string? NextIfAny() => arguments.Count > 0 ? TakeAt(0) : null;

    /// <summary>The first word that is a number, wherever it stands.</summary>
    public string? Amount() =>
        arguments.FindIndex(word => word is [>= '0' and <= '9' or '.', ..]) is >= 0 and var at ? TakeAt(at) : null;

    public string RequiredAmount() => Amount() ?? throw Misuse("an amount is missing");

    public bool Has(string flag) =>
        arguments.RemoveAll(word => word.Equals(flag, StringComparison.OrdinalIgnoreCase)) > 0;

    public string? ValueOf(string flag)
    {
        var at = arguments.FindIndex(word => word.Equals(flag, StringComparison.OrdinalIgnoreCase));
        if (at < 0)
            return null;
        TakeAt(at);
        return at < arguments.Count ? TakeAt(at) : throw Misuse($"{flag} needs a value");
    }

    public NodeId[] NextNodes() =>
        Next() is var word && word.StartsWith('-')
            ? throw Misuse($"unknown option {UserText.Quote(word)}")
            : nodeNames.Resolve(word);

    /// <summary>The remaining words, or those up to a bar, as one list.</summary>
    public NodeId[] AllNodes()
    {
        var nodes = new List<NodeId>(NextNodes());
        while (arguments is [not "|", ..])
            nodes.AddRange(NextNodes());
        return [.. nodes.Distinct()];
    }

    public BadInputException Misuse(string what) => new($"{what}; the form is: {usage}");

    private string TakeAt(int at)
    {
        var word = arguments[at];
        arguments.RemoveAt(at);
        return word;
    }
}
