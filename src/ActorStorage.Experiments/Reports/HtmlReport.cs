using System.Net;
using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Experiments.Plots;

namespace ActorStorage.Experiments.Reports;

internal sealed record ReportTable(
    string Name,
    IReadOnlyList<string> Header,
    IReadOnlyList<IReadOnlyList<string>> Rows
);

/// <summary>
/// A page of headings, text, tables and plots that needs no other file. Everything given to it is text, never markup.
/// </summary>
internal sealed class HtmlReport(string title)
{
    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #1c2127; background: #fff }
        body { max-width: 58rem; margin: 2rem auto; padding: 0 1rem }
        h2 { margin-top: 2.5rem }
        figure { margin: 1.5rem 0; overflow-x: auto }
        svg { max-width: 100%; height: auto }
        table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
        th, td { padding: .2rem .8rem; border-bottom: 1px solid #d5d9de; text-align: right }
        td { white-space: nowrap }
        pre { overflow-x: auto }
        th:first-child, td:first-child { text-align: left }
        """;

    private readonly StringBuilder _body = new(),
        _text = new();
    private readonly List<ReportTable> _tables = [];
    private readonly List<(string Name, string Svg)> _plots = [];

    public IReadOnlyList<ReportTable> Tables => _tables;

    /// <summary>The report for a terminal, with only the titles of its plots.</summary>
    public string PlainText => $"{title}\n{_text}";

    public string Html =>
        $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            {Tag("title", title)}
            <style>
            {Style}
            </style>
            </head>
            <body>
            {Tag("h1", title)}
            {_body}</body>
            </html>

            """;

    public HtmlReport Heading(string text) => Add(Tag("h2", text), $"## {UserText.Printable(text)}\n");

    public HtmlReport Text(string text) => Add(Tag("p", text), UserText.Printable(text) + "\n");

    /// <summary>Lines that are kept as they are, such as a command.</summary>
    public HtmlReport Code(string lines) =>
        Add(Tag("pre", lines), string.Concat(lines.Split('\n').Select(line => $"    {UserText.Printable(line)}\n")));

    /// <param name="name">Names the table's CSV file, so it is never a user's text.</param>
    public HtmlReport Table(string name, IReadOnlyList<string> header, IEnumerable<IReadOnlyList<string>> rows)
    {
        var table = new ReportTable(name, header, [.. rows]);
        _tables.Add(table);
        using var text = new StringWriter();
        TextTable.Write(text, header, table.Rows);
        var body = string.Concat(table.Rows.Select(row => Row("td", row)));
        return Add($"<figure><table>\n{Row("th", header)}{body}</table></figure>", $"{text}");

        static string Row(string tag, IEnumerable<string> cells) =>
            $"<tr>{string.Concat(cells.Select(cell => Tag(tag, cell)))}</tr>\n";
    }

    /// <param name="name">Names the plot's SVG file, so it is never a user's text.</param>
    public HtmlReport Plot(string name, Chart chart)
    {
        _plots.Add((name, chart.ToSvg()));
        return Add($"<figure>{_plots[^1].Svg}</figure>", $"[plot] {UserText.Printable(chart.Title)}\n");
    }

    /// <summary>
    /// Makes the folder that a report is to go in. Called before long work, it refuses a bad path early.
    /// </summary>
    public static void PrepareFolder(string folder)
    {
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
            throw new BadInputException($"{UserText.Quote(folder)} is not a folder");
        Directory.CreateDirectory(folder);
    }

    /// <summary>Writes report.html, and beside it each plot as SVG and each table as CSV.</summary>
    /// <returns>The path of the page.</returns>
    public string Save(string folder)
    {
        PrepareFolder(folder);
        foreach (var (name, svg) in _plots)
            File.WriteAllText(Path.Combine(folder, name + ".svg"), svg);
        foreach (var table in _tables)
        {
            using var file = File.CreateText(Path.Combine(folder, table.Name + ".csv"));
            foreach (var row in table.Rows.Prepend(table.Header))
                CsvText.WriteRow(file, row.Select(AsCsvCell));
        }
        var page = Path.Combine(folder, "report.html");
        File.WriteAllText(page, Html);
        return page;
    }

    private HtmlReport Add(string html, string text)
    {
        _body.Append(html).Append('\n');
        _text.Append('\n').Append(text);
        return this;
    }

    // CsvText guards strings that start with a sign against being run as formulas. A number needs no guard, and keeps
    // its digits.
    private static object AsCsvCell(string cell) => double.TryParse(cell.TrimEnd('%'), out _) ? cell.AsMemory() : cell;

    private static string Tag(string name, string text) => $"<{name}>{WebUtility.HtmlEncode(text)}</{name}>";
}
