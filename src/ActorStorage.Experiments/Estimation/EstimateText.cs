using System.Text.Json;
using ActorStorage.Emulation.Output;
using ActorStorage.Experiments.Reports;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation;

/// <summary>An estimate for people to read.</summary>
internal static class EstimateText
{
    private const int LongestBar = 40;

    public static string NameOf<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string Number(double value) => value is >= 1000 and < 1e7 ? $"{value:0}" : Scientific.FromLog(Math.Log(value));

    public static void Write(TextWriter output, Estimate estimate)
    {
        var lines = Lines(estimate).ToList();
        TextTable.Write(output, lines[0], lines.Skip(1));
        if (estimate.Histogram is not { } histogram)
            return;
        output.WriteLine();
        var tallest = histogram.Counts.Max();
        TextTable.Write(output, ["from, years", "trials", "exponential", ""], histogram.Counts.Select((count, bin) => (string[])
        [
            Number(bin * histogram.BinHours / Duration.HoursPerYear), $"{count}", $"{histogram.Expected[bin]:0}",
            new string('#', (int)Math.Round((double)LongestBar * count / tallest)),
        ]));
    }

    public static Report ToReport(Estimate estimate, string scenario)
    {
        var report = new Report($"An estimate for {scenario}").Table("estimate", ["figure", "value"], Lines(estimate));
        foreach (var warning in estimate.Warnings)
            report.Text($"Warning: {warning}.");
        return estimate.Histogram is { } histogram ? report.Plot("histogram", histogram.ToChart("Times to collapse")) : report;
    }

    private static IEnumerable<string[]> Lines(Estimate estimate)
    {
        var figure = estimate.Figure;
        var (name, unit, limit, reading) = estimate.MissionHours is { } mission
            ? ($"loss probability in {Number(mission / Duration.HoursPerYear)} y", "", "at most",
                $"{0 - Math.Log10(figure.Value):0.00} nines")
            : ("mean time to failure", " h", "at least", $"{Number(figure.Value / Duration.HoursPerYear)} years");
        yield return [name, $"{(figure.Bound ? limit + " " : "")}{Number(figure.Value)}{unit} ({reading})"];
        if (!figure.Bound)
            yield return ["99% interval", $"{Number(figure.Low)} to {Number(figure.High!.Value)}{unit}"];
        if (estimate.Causes is { } causes)
            yield return ["causes", $"data-lost {causes.DataLost:0.#%}, no-spare {causes.NoSpare:0.#%}"];
        yield return ["method", $"{NameOf(estimate.Method)}: {Describe(estimate.Method)}"];
        var counts = $"{estimate.Samples}, with {estimate.Losses} losses";
        yield return ["samples", $"{counts}; effective sample size {estimate.EffectiveSampleSize:0}"];
        if (estimate.Histogram is { } histogram)
        {
            var verdict = histogram.Exponential ? "holds" : "is rejected";
            yield return ["exponential fit", $"{verdict} at the 1% level; distance {histogram.KsDistance:0.0000}"];
        }
    }

    private static string Describe(Method method) => method switch
    {
        Method.Cycles => "regenerative cycles with failure biasing",
        Method.Bursts => "whole missions, each with one biased burst of crashes",
        Method.LongRun => "the settled rate of loss, from biased bursts of crashes",
        _ => "independent trials, left to chance",
    };
}
