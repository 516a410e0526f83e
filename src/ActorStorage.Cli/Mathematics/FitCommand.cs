using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Imports.Fleets;
using ActorStorage.Imports.Tables;
using ActorStorage.Reliability.Fleets;

namespace ActorStorage.Cli.Mathematics;

internal sealed class FitCommand : ToolCommand
{
    // A smaller lead in BIC is, by the usual reading of it, no evidence.
    private const double ClearLead = 2;

    private static readonly AllowedRange Confidences = new("from 50% to 99.9999%", confidence =>
        confidence is >= 0.5 and <= 0.999999
    );

    private readonly Argument<string[]> _paths = new("FILE_OR_FOLDER")
    {
        Description =
            "CSV files, or folders or zips of them: daily logs (date, serial_number, model, failure, "
            + "smart_9_raw), totals (model, drive_days, failures), or single drives with ages or dates.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<double?> _confidence = Flags.Fraction(
        "--confidence",
        "The level of the AFR's interval. [default: 95%]"
    );
    private readonly FleetFlags _fleet;

    public FitCommand()
        : base(
            "fit",
            "Turn a fleet's failure records into scenario settings.",
            "fit drives.csv",
            "fit data_Q1_2024.zip data_Q2_2024.zip",
            "fit drives.csv --name-column vendor --failures-column replaced"
        )
    {
        Add(_paths);
        Add(_confidence);
        _fleet = new FleetFlags(this);
    }

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var confidence = Confidences.Check(parsed.GetValue(_confidence) ?? 0.95, "--confidence");
        var fleet = Fleet.Read(parsed.GetRequiredValue(_paths), _fleet.Read(parsed, terminal.Warn, cancellation));
        var groups = fleet
            .Groups.Select(group =>
            {
                cancellation.ThrowIfCancellationRequested();
                return FittedGroup.Of(group, confidence);
            })
            .ToList();
        foreach (var group in groups.Where(group => group.Afr is null))
            terminal.Warn($"{UserText.Quote(group.Name)} has no time in service, and so no failure rate");
        terminal.Result(new { Confidence = confidence, Groups = groups }, output =>
        {
            WriteRates(output, groups, confidence);
            foreach (var group in groups.Where(group => group.Fits is not []))
                WriteFits(output, group);
            if (fleet.Shape != FleetShape.Totals && groups.Any(group => group.Fits is []))
                output.WriteLine(
                    $"\nCurves are fitted only to groups with {LifeFit.FewestFailures} failures or more, "
                        + "and more than one age."
                );
        });
        return Task.FromResult(ExitCode.Done);
    }

    private static void WriteRates(TextWriter output, List<FittedGroup> groups, double confidence)
    {
        TextTable.Write(
            output,
            ["name", "drive-days", "failures", "AFR", $"{confidence:0.####%} interval", "settings"],
            groups.Select(group =>
                (string[])
                    [
                        group.Name,
                        $"{group.DriveDays:0}",
                        $"{group.Failures}",
                        group.Afr is null ? "-" : $"{group.Afr:0.000%}",
                        group.Afr is null ? "-" : $"{group.AfrLow:0.000%} to {group.AfrHigh:0.000%}",
                        group.Settings ?? "-",
                    ]
            )
        );
        if (groups.Any(group => group.Afr == 0))
            output.WriteLine("\nWhere nothing failed, the settings take the upper end of the interval.");
    }

    private static void WriteFits(TextWriter output, FittedGroup group)
    {
        var best = group.Fits[0];
        var next = group.Fits[1];
        var doubt = next.Bic - best.Bic < ClearLead ? $", but these records cannot tell it from {next.Model}" : "";
        output.WriteLine($"\n{UserText.Printable(group.Name)}: {best.Model} fits best{doubt}");
        TextTable.Write(
            output,
            ["model", "log-likelihood", "BIC above best", "settings"],
            group.Fits.Select(fit =>
                (string[])[fit.Model, $"{fit.LogLikelihood:0.0}", $"{fit.Bic - best.Bic:0.0}", fit.Settings]
            )
        );
    }
}
