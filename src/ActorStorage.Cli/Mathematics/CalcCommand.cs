using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Experiments.Reports;
using ActorStorage.Imports.Tables;
using ActorStorage.Reliability.Loss;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Cli.Mathematics;

/// <summary>A command that works out a formula at once.</summary>
internal abstract class CalcCommand(string name, string description, params string[] examples)
    : ToolCommand(name, description, examples)
{
    protected const int MostDispersals = 1_000_000;

    /// <summary>Unequal probabilities cost the square of the dispersals.</summary>
    public const int MostUnequalDispersals = 10_000;

    public static Command Group() =>
        new("calc", "Work out loss probabilities and durability by formula.")
        {
            new LossCommand(),
            new TreeCommand(),
            new DurabilityCommand(),
            new MttfCommand(),
            new DesignCommand(),
        };

    protected sealed override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Calculate(parsed, terminal);
        return Task.FromResult(ExitCode.Done);
    }

    protected abstract void Calculate(ParseResult parsed, Terminal terminal);

    protected static Option<int?> DispersalsFlag() =>
        Flags.Count("--dispersals", "The pieces that a file becomes.", 1, MostDispersals);

    protected static Option<int?> NeededFlag() =>
        Flags.Count("--needed", "The pieces that rebuild it.", 1, MostDispersals).Required();

    protected static Threshold CodeOf(int? dispersals, int? needed) =>
        needed <= dispersals
            ? new Threshold(dispersals.Value, needed.Value)
            : throw new BadInputException($"--needed is {needed}, but there are only {dispersals} dispersals");

    protected static double[] ProbabilitiesOf(string list) =>
        NumberList.Parse("--p", list, text =>
            AllowedRange.Probability.Check(Quantities.ParseFraction(text), "a probability")
        );

    // Subtracting from zero keeps a certain loss from having -0 nines.
    protected static double Nines(double logLoss) => 0 - logLoss / Logs.Ten;

    // Adding zero turns a negative zero into 0.
    protected static double Log10(double log) => log / Logs.Ten + 0;

    protected static string Describe(Threshold code) =>
        $"{code.Dispersals} dispersals, {code.Needed} needed, storage overhead {code.Overhead:0.###}";

    protected static string DescribeLoss(double logLoss) =>
        double.IsFinite(logLoss) ? $"{Scientific.FromLog(logLoss)} ({Nines(logLoss):0.00} nines)" : "0";
}
