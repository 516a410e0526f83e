using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace ActorStorage.Imports.Tables;

/// <summary>Steps through the records of CSV text, and makes strings only of the cells that are asked for.</summary>
internal sealed class CsvRecords : IDisposable
{
    // Stops a quote that is never closed from drawing the rest of a large file into memory.
    private const int LongestCell = 1_000_000;

    private readonly CsvParser _parser;
    private readonly Action<int, string>? _refuse;

    /// <param name="refuse">Is given the line and the fault of a broken record. Null to let them pass.</param>
    public CsvRecords(TextReader text, string delimiter, Action<int, string>? refuse)
    {
        _refuse = refuse;
        _parser = new CsvParser(
            text,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter,
                IgnoreBlankLines = false,
                TrimOptions = TrimOptions.Trim,
                MaxFieldSize = LongestCell,
                // A quote inside a cell is an inch mark. One that opens a cell and stays open swallows the rows below.
                BadDataFound = bad =>
                {
                    if (bad.Field.TrimStart().StartsWith('"'))
                        refuse?.Invoke(Line, "a quoted cell is not closed where it should be");
                },
            }
        );
    }

    /// <summary>Where the current record starts, from 1.</summary>
    public int Line { get; private set; }

    public int Count => _parser.Count;

    public bool SpansLines => _parser.RawRow > Line;

    // Text pasted from a web page brings marks and spaces that cannot be seen.
    public string this[int index] =>
        index < Count
            ? _parser[index].Trim().Trim('\uFEFF', '\u200B').Replace('\u00A0', ' ').Replace("\r\n", "\n")
            : "";

    public bool MoveNext()
    {
        Line = _parser.RawRow + 1;
        try
        {
            return _parser.Read();
        }
        catch (MaxFieldSizeException)
        {
            _refuse?.Invoke(Line, $"a cell is past the limit of {LongestCell:N0} characters; is a quote left open?");
            throw;
        }
    }

    public string[] Cells() => [.. Enumerable.Range(0, Count).Select(index => this[index])];

    public void Dispose() => _parser.Dispose();
}
