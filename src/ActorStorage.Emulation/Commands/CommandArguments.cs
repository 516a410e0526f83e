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
                    Assertion.NotNull(word).Append(c);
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
    public string? Amount()
    {
        var at = arguments.FindIndex(word => word is [>= '0' and <= '9' or '.', ..]);
        return at >= 0 ? TakeAt(at) : null;
    }

    public string RequiredAmount() => Amount() ?? throw Misuse("an amount is missing");

    /// <summary>Takes the flag out, wherever it stands, and says whether it was there.</summary>
    public bool Has(string flag) =>
        arguments.RemoveAll(word => word.Equals(flag, StringComparison.OrdinalIgnoreCase)) > 0;

    /// <summary>Takes out the flag and the word after it; null if the flag is absent.</summary>
    public string? ValueOf(string flag)
    {
        var at = arguments.FindIndex(word => word.Equals(flag, StringComparison.OrdinalIgnoreCase));
        if (at < 0)
            return null;
        TakeAt(at);
        return at < arguments.Count ? TakeAt(at) : throw Misuse($"{flag} needs a value");
    }

    /// <summary>The next word as a whole number from 1 up; 1 if no word is left.</summary>
    public int NextCount(int most)
    {
        var count = Quantities.ParseInteger(NextIfAny() ?? "1");
        if (count < 1 || count > most)
            throw Misuse($"the count must be from 1 to {most}");
        return (int)count;
    }

    public NodeId[] NextNodes()
    {
        var word = Next();
        if (word.StartsWith('-'))
            throw Misuse($"unknown option {UserText.Quote(word)}");
        return nodeNames.Resolve(word);
    }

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
