using System.Text.Json;
using ActorStorage.Emulation.Output;
using ActorStorage.Experiments.Reports;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation;

/// <summary>Writes an estimate for people to read, as text or as an HTML report.</summary>
internal static class EstimateText
{
    private const int LongestBar = 40;

    // Rarer ways are listed only in the JSON.
    private const double LeastShownShare = 0.005;

    private const string NoSpareAdvice =
        "most collapses lose no data: the cluster stops for want of a spare, because recovery.on-no-spare = collapse. "
        + "Set it to wait to count only lost data, or raise cluster.spares";

    public static string NameOf<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string Number(double value) =>
        value is >= 1000 and < 1e7 ? $"{value:0}" : Scientific.FromLog(Math.Log(value));

    public static void Write(TextWriter output, Estimate estimate)
    {
        var lines = Lines(estimate).ToList();
        TextTable.Write(output, lines[0], lines.Skip(1));
        if (AdviceOn(estimate) is { } advice)
            output.WriteLine($"\nNote: {advice}.");
        if (estimate.Histogram is not { } histogram)
            return;
        output.WriteLine();
        var tallest = histogram.Counts.Max();
        string[] header = ["from, years", "trials", "exponential", ""];
        TextTable.Write(
            output,
            header,
            histogram.Counts.Select(
                (count, bin) =>
                    (string[])
                        [
                            Number(bin * histogram.BinHours / Duration.HoursPerYear),
                            $"{count}",
                            $"{histogram.Expected[bin]:0}",
                            new string('#', (int)Math.Round((double)LongestBar * count / tallest)),
                        ]
            )
        );
    }

    /// <summary>A note for a figure that counts mostly collapses without lost data; otherwise null.</summary>
    public static string? AdviceOn(Estimate estimate) =>
        estimate.Causes is { } causes && causes.NoSpare > causes.DataLost ? NoSpareAdvice : null;

    public static HtmlReport ToReport(Estimate estimate, ReportInputs inputs)
    {
        var report = new HtmlReport($"An estimate for {inputs.Source}").Table(
            "estimate",
            ["figure", "value"],
            Lines(estimate)
        );
        if (AdviceOn(estimate) is { } advice)
            report.Text($"Note: {advice}.");
        foreach (var warning in estimate.Warnings)
            report.Text($"Warning: {warning}.");
        if (estimate.Histogram is { } histogram)
            report.Plot("histogram", histogram.ToChart("Times to collapse"));
        return inputs.AddTo(report);
    }

    private static IEnumerable<string[]> Lines(Estimate estimate)
    {
        var figure = estimate.Figure;
        var (name, unit, limit, reading) = estimate.MissionHours is { } mission
            ? (
                $"loss probability in {Number(mission / Duration.HoursPerYear)} y",
                "",
                "at most",
                $"{0 - Math.Log10(figure.Value):0.00} nines"
            )
            : ("mean time to failure", " h", "at least", $"{Number(figure.Value / Duration.HoursPerYear)} years");
        var prefix =
            figure.Bound ? $"{limit} "
            : estimate.Doubtful ? "doubtful: "
            : "";
        yield return [name, $"{prefix}{Number(figure.Value)}{unit} ({reading})"];
        if (estimate.Doubtful)
            yield return ["99% interval", "none that can be trusted: see the warnings"];
        else if (!figure.Bound)
            yield return ["99% interval", $"{Number(figure.Low)} to {Number(figure.High!.Value)}{unit}"];
        if (estimate.Causes is { } causes)
            yield return ["causes", $"data-lost {causes.DataLost:0.#%}, no-spare {causes.NoSpare:0.#%}"];
        foreach (var (index, way) in estimate.Ways.Where(way => way.Share >= LeastShownShare).Index())
            yield return [index == 0 ? "ways" : "", $"{way.Share:0%}: {way.Text}"];
        yield return ["method", $"{NameOf(estimate.Method)}: {Describe(estimate.Method)}"];
        var counts = $"{estimate.Samples}, with {estimate.Losses} losses";
        yield return ["samples", $"{counts}; effective sample size {estimate.EffectiveSampleSize:0}"];
        if (estimate.Histogram is { } histogram)
        {
            var outcome = histogram.Exponential ? "holds" : "is rejected";
            yield return ["exponential fit", $"{outcome} at the 1% level; distance {histogram.KsDistance:0.0000}"];
        }
    }

    private static string Describe(Method method) =>
        method switch
        {
            Method.Cycles => "the settled rate of loss, from short histories with planted failures",
            Method.Bursts => "whole missions, each with a planted burst of failures",
            Method.LongRun => "the rate of loss once ages have mixed, from planted bursts of failures",
            _ => "independent trials, left to chance",
        };
}
