using System.Text;
using System.Text.Json;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Emulation.Scenarios;

/// <summary>
/// Flattens HOCON into dotted keys. Akka's own parser will not do for users' files: it keeps no line numbers, accepts
/// unbalanced braces and has no bound on nesting.
/// </summary>
internal sealed class HoconReader(string text, Func<int, string> locate)
{
    public const int MostNesting = 16;
    private const char End = '\0';
    private const string TripleQuote = "\"\"\"";

    private int _at;
    private int _line = 1;

    private char Next => _at < text.Length ? text[_at] : End;

    private bool AtComment => Next == '#' || Ahead("//");

    public List<Setting> Read()
    {
        var settings = new List<Setting>();
        SkipBlanks();
        ReadFields(settings, "", Take('{') ? '}' : End, depth: 0);
        SkipBlanks();
        return Next == End ? settings : throw Error("there is text after the closing }");
    }

    private void ReadFields(List<Setting> into, string prefix, char closer, int depth)
    {
        var opened = _line;
        if (depth > MostNesting)
            throw Error($"the nesting is past the limit of {MostNesting} levels");
        for (SkipBlanks(); Next != closer; SkipBlanks())
        {
            if (Next == End)
                throw new BadInputException($"{locate(opened)}: this {{ is never closed");
            ReadField(into, prefix, depth);
        }
        Take(closer);
    }

    private void ReadField(List<Setting> into, string prefix, int depth)
    {
        var location = locate(_line);
        var name = ReadText("=:{}[],;");
        if (name.StartsWith("include ", StringComparison.Ordinal))
            throw Error("include is not supported: a scenario is one file");
        if (name.Length == 0)
            throw Error($"expected a key, not {UserText.Quote(Next.ToString())}");
        var key = prefix + name.ToLowerInvariant();
        var assigned = Take('=') || Take(':');
        var at = _at;
        var line = _line;
        SkipBlanks();
        if (Take('{'))
        {
            ReadFields(into, key + ".", '}', depth + 1);
            return;
        }
        if (Take('['))
        {
            into.Add(new Setting(key, null, location) { Items = ReadList(depth + 1) });
            return;
        }
        _at = at;
        _line = line;
        if (!assigned)
            throw Error($"expected = or {{ after {UserText.Quote(name)}");
        into.Add(ReadValue(key, location));
    }

    private List<IReadOnlyList<Setting>> ReadList(int depth)
    {
        var items = new List<IReadOnlyList<Setting>>();
        var opened = _line;
        for (SkipBlanks(); !Take(']'); SkipBlanks())
        {
            if (Next == End)
                throw new BadInputException($"{locate(opened)}: this [ is never closed");
            if (!Take('{'))
                throw Error("a list holds objects, as in [ { at = 100h, do = \"crash n2\" } ]");
            var fields = new List<Setting>();
            ReadFields(fields, "", '}', depth + 1);
            items.Add(fields);
        }
        return items;
    }

    private Setting ReadValue(string key, string location)
    {
        while (Next != '\n' && char.IsWhiteSpace(Next))
            _at++;
        if (Ahead("${"))
        {
            _at += 2;
            var other = ReadText("}");
            return Take('}')
                ? new Setting(key, null, location) { RefersTo = other.ToLowerInvariant() }
                : throw Error("this ${ is never closed");
        }
        var quoted = Next == '"';
        var value = ReadText(",;{}[]=");
        if (Next == ',' && _at + 1 < text.Length && char.IsAsciiDigit(text[_at + 1]))
            throw Error($"{UserText.Printable(key)} has a comma in its number: use a decimal point, and no commas");
        if (Next is '=' or '{' or '[')
            throw Error(
                $"unexpected {Next} in the value of {UserText.Printable(key)}: "
                    + "put a comma or a new line between two keys"
            );
        if (value.Length == 0 && !quoted)
            throw Error($"{UserText.Printable(key)} needs a value");
        return new Setting(
            key,
            !quoted && value.Equals("null", StringComparison.OrdinalIgnoreCase) ? null : value,
            location
        );
    }

    private string ReadText(string stops)
    {
        var read = new StringBuilder();
        while (Next is not (End or '\n') && !stops.Contains(Next) && !AtComment)
        {
            if (Next is '"' or '“' or '„')
                read.Append(ReadQuoted());
            else
                read.Append(ReadUnquoted());
        }
        return read.ToString().Trim();
    }

    private char ReadUnquoted()
    {
        var character = text[_at++];
        return char.IsWhiteSpace(character) ? ' ' : character;
    }

    private string ReadQuoted()
    {
        // Word processors curl their quotes.
        var closers = Next == '"' ? "\"" : "”“";
        var isTriple = Ahead(TripleQuote);
        var quoteLength = isTriple ? TripleQuote.Length : 1;
        _at += quoteLength;
        var start = _at;
        while (isTriple ? !Ahead(TripleQuote) : !closers.Contains(Next))
        {
            if (Next is End or '\n')
                throw Error("this quote is never closed");
            _at += !isTriple && Next == '\\' ? 2 : 1;
        }
        var inside = text[start.._at];
        _at += quoteLength;
        try
        {
            return isTriple || !inside.Contains('\\')
                ? inside
                : JsonSerializer.Deserialize<string>($"\"{inside}\"")!;
        }
        catch (JsonException)
        {
            throw Error("a backslash in quotes starts an escape: write \\\\ for a backslash itself");
        }
    }

    private void SkipBlanks()
    {
        while (char.IsWhiteSpace(Next) || Next is ',' or ';' || AtComment)
        {
            if (AtComment)
                SkipToLineEnd();
            else if (text[_at++] == '\n')
                _line++;
        }
    }

    private void SkipToLineEnd()
    {
        var lineEnd = text.IndexOf('\n', _at);
        _at = lineEnd >= 0 ? lineEnd : text.Length;
    }

    private bool Ahead(string expected) => _at < text.Length && text.AsSpan(_at).StartsWith(expected);

    private bool Take(char expected)
    {
        var found = Next == expected && expected != End;
        _at += found ? 1 : 0;
        return found;
    }

    private BadInputException Error(string what) => new($"{locate(_line)}: {what}");
}
