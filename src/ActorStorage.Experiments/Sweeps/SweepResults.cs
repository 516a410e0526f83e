using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using ActorStorage.Emulation.Output;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Reports;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Sweeps;

/// <summary>The finished cells of a sweep as a table, CSV, JSON and a page.</summary>
/// <param name="source">The scenario's file or name.</param>
/// <param name="overrides">What was set for all cells.</param>
internal sealed class SweepResults(Sweep sweep, string source, IReadOnlyList<string> overrides)
{
    public const string PageName = "report.html",
        CsvName = "sweep.csv",
        JsonName = "sweep.json";
    private const int MostCharts = 24;

    public IEnumerable<string> Warnings =>
        sweep.Finished.SelectMany(finished =>
            finished.Estimate.Warnings.Select(warning => $"{sweep.Grid.NameOf(finished.Cell)}: {warning}")
        );

    private IEnumerable<string> Keys => sweep.Grid.Keys.Select(varied => varied.Key);

    private string? Advice =>
        sweep
            .Finished.Select(finished => EstimateText.AdviceOn(finished.Estimate))
            .OfType<string>()
            .Select(advice => $"where no-spare is above 50%, {advice}")
            .FirstOrDefault();

    private Duration? Mission => sweep.Question.Mission;

    private string[] Header =>
        [
            .. Keys,
            Mission is null ? "mttf, h" : "loss probability",
            "99% interval",
            Mission is null ? "years" : "nines",
            "no-spare",
            "method",
        ];

    public static string FigureOf(Estimate estimate)
    {
        var prefix = estimate switch
        {
            { Doubtful: true } => "doubtful: ",
            { Figure.Bound: false } => "",
            { MissionHours: null } => "at least ",
            _ => "at most ",
        };
        return prefix + EstimateText.Number(estimate.Figure.Value);
    }

    public object Document() =>
        new
        {
            Scenario = source,
            Set = overrides,
            Vary = sweep.Grid.Keys,
            MissionHours = Mission?.Hours,
            sweep.Question.Precision,
            Complete = sweep.Pending() is [],
            Cells = sweep.Finished.Select(finished => JsonOf(finished.Cell, finished.Estimate)).ToList(),
        };

    public void WriteTable(TextWriter output)
    {
        TextTable.Write(output, Header, Rows());
        if (Advice is { } advice)
            output.WriteLine($"\nNote: {advice}.");
    }

    /// <param name="command">The command line that repeats the sweep.</param>
    public void Save(string folder, string command)
    {
        Write(JsonName, JsonText.Of(Document()) + "\n");
        Write(CsvName, Csv());
        var inputs = new ReportInputs(command)
        {
            Source = source,
            Scenario = sweep.Grid.ScenarioOf(0),
            Varied = [.. Keys],
        };
        Write(PageName, inputs.AddTo(Page()).Html);

        void Write(string name, string text) =>
            AtomicFile.Write(Path.Combine(folder, name), Encoding.UTF8.GetBytes(text), durable: false);
    }

    private JsonObject JsonOf(int cell, Estimate estimate)
    {
        var fields = JsonSerializer.SerializeToNode(estimate, JsonText.Options)!.AsObject();
        var values = Keys.Zip(sweep.Grid.ValuesOf(cell), (key, value) => KeyValuePair.Create(key, (JsonNode?)value));
        fields.Insert(0, "values", new JsonObject(values));
        return fields;
    }

    private IEnumerable<string[]> Rows() =>
        from finished in sweep.Finished
        let estimate = finished.Estimate
        let figure = estimate.Figure
        select (string[])
            [
                .. sweep.Grid.ValuesOf(finished.Cell),
                FigureOf(estimate),
                !estimate.Doubtful && figure is { Bound: false, High: { } high }
                    ? $"{EstimateText.Number(figure.Low)} to {EstimateText.Number(high)}"
                    : "",
                Mission is null
                    ? EstimateText.Number(figure.Value / Duration.HoursPerYear)
                    : $"{0 - Math.Log10(figure.Value):0.00}",
                $"{estimate.Causes?.NoSpare:0.#%}",
                EstimateText.NameOf(estimate.Method),
            ];

    private string Csv()
    {
        using var csv = new StringWriter();
        CsvText.WriteRow(
            csv,
            [
                .. Keys,
                Mission is null ? "mttf_hours" : "loss_probability",
                "low",
                "high",
                "bound",
                "data_lost",
                "no_spare",
                "method",
                "samples",
                "losses",
                "effective_sample_size",
                "ended_by",
                "warnings",
                "doubtful",
                "likeliest_way",
            ]
        );
        foreach (var (cell, estimate) in sweep.Finished)
        {
            var figure = estimate.Figure;
            CsvText.WriteRow(
                csv,
                [
                    .. sweep.Grid.ValuesOf(cell),
                    figure.Value,
                    figure.Low,
                    figure.High,
                    figure.Bound ? "true" : "false",
                    estimate.Causes?.DataLost,
                    estimate.Causes?.NoSpare,
                    EstimateText.NameOf(estimate.Method),
                    estimate.Samples,
                    estimate.Losses,
                    estimate.EffectiveSampleSize,
                    EstimateText.NameOf(estimate.EndedBy),
                    string.Join("; ", estimate.Warnings),
                    estimate.Doubtful ? "true" : "false",
                    estimate.Ways is [var way, ..] ? way.Text : "",
                ]
            );
        }
        return csv.ToString();
    }

    private HtmlReport Page()
    {
        var asked = Mission is { } mission
            ? $"The probability of a loss within {EstimateText.Number(mission.Hours / Duration.HoursPerYear)} y"
            : "The mean time to failure";
        var report = new HtmlReport($"A sweep of {source}").Text(
            $"{asked}, to a precision of {sweep.Question.Precision:0.##%}. Bars are 99% intervals. "
                + "One that runs to an edge marks a cell that saw no loss, and one that runs to both a doubtful cell."
        );
        if (overrides.Count > 0)
            report.Text($"In every cell: {string.Join(", ", overrides)}.");
        var pending = sweep.Pending().Length;
        if (pending > 0)
            report.Text($"Unfinished: {pending} of the {sweep.Grid.Count} cells are missing.");
        var charts = new SweepCharts(sweep).All().ToList();
        foreach (var (number, chart) in charts.Take(MostCharts).Index())
            report.Plot($"plot-{number}", chart);
        if (charts.Count > MostCharts)
            report.Text($"These are the first {MostCharts} of {charts.Count} plots. The table has every cell.");
        report.Heading("Cells").Table("cells", Header, Rows());
        if (Advice is { } advice)
            report.Text($"Note: {advice}.");
        foreach (var warning in Warnings)
            report.Text($"Warning: {warning}.");
        return report;
    }
}
