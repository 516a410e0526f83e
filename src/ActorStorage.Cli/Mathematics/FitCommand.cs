using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cli.Tables;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Reliability.Fleets;

namespace ActorStorage.Cli.Mathematics;

internal sealed class FitCommand : ToolCommand
{
    // A smaller lead in BIC is, by the usual reading of it, no evidence.
    private const double ClearLead = 2;

    private static readonly Allowed Confidences = new("from 50% to 99.9999%", confidence => confidence is >= 0.5 and <= 0.999999);

    private readonly Argument<string> _file = new("DRIVES.csv")
    {
        Description =
            "Totals (model, drive_days, failures), the same by age (add age_days), or single drives (model, age_days, failed).",
    };

    private readonly Option<double?> _confidence =
        Flags.Fraction("--confidence", "The level of the AFR's interval. [default: 95%]");
    private readonly FleetColumns _columns = new();

    public FitCommand()
        : base("fit", "Turn a fleet's failure records into scenario settings.",
            "fit drives.csv", "fit drives.csv --age-column smart_9_raw --age-unit hours --failures-column replaced")
    {
        Add(_file);
        Add(_confidence);
        _columns.AddTo(this);
    }

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var confidence = Confidences.Check(parsed.GetValue(_confidence) ?? 0.95, "--confidence");
        var fleet = _columns.Open(parsed.GetRequiredValue(_file), parsed, terminal.Warn);
        var groups = fleet.Groups().ConvertAll(group =>
        {
            cancellation.ThrowIfCancellationRequested();
            return FittedGroup.Of(group.Name, group.Records, confidence);
        });
        foreach (var group in groups.Where(group => group.Afr is null))
            terminal.Warn($"{Spelling.Quote(group.Name)} has no time in service, and so no failure rate");
        terminal.Result(new { Confidence = confidence, Groups = groups }, output =>
        {
            WriteRates(output, groups, confidence);
            foreach (var group in groups.Where(group => group.Fits is not []))
                WriteFits(output, group);
            if (fleet.HasAges && groups.Any(group => group.Fits is []))
                output.WriteLine(
                    $"\nCurves are fitted only to groups with {LifeFit.FewestFailures} failures or more, and more than one age.");
        });
        return Task.FromResult(ExitCode.Done);
    }

    private static void WriteRates(TextWriter output, List<FittedGroup> groups, double confidence)
    {
        TextTable.Write(output, ["name", "drive-days", "failures", "AFR", $"{confidence:0.####%} interval", "settings"],
            groups.Select(group => (string[])
            [
                group.Name, $"{group.DriveDays:0}", $"{group.Failures}", group.Afr is null ? "-" : $"{group.Afr:0.000%}",
                group.Afr is null ? "-" : $"{group.AfrLow:0.000%} to {group.AfrHigh:0.000%}", group.Settings ?? "-",
            ]));
        if (groups.Any(group => group.Afr == 0))
            output.WriteLine("\nWhere nothing failed, the settings take the upper end of the interval.");
    }

    private static void WriteFits(TextWriter output, FittedGroup group)
    {
        var (best, next) = (group.Fits[0], group.Fits[1]);
        var doubt = next.Bic - best.Bic < ClearLead ? $", but these records cannot tell it from {next.Model}" : "";
        output.WriteLine($"\n{Spelling.Printable(group.Name)}: {best.Model} fits best{doubt}");
        TextTable.Write(output, ["model", "log-likelihood", "BIC above best", "settings"], group.Fits.Select(fit =>
            (string[])[fit.Model, $"{fit.LogLikelihood:0.0}", $"{fit.Bic - best.Bic:0.0}", fit.Settings]));
    }
}
