using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Output;
using ActorStorage.Imports.Tables;
using ActorStorage.Protocol;
using ActorStorage.Reliability.Loss;

namespace ActorStorage.Cli.Mathematics;

internal sealed class DesignCommand : CalcCommand
{
    private const int UsualWidth = 20,
        WidestSearch = 1000;

    private readonly Option<double?> _nines = Flags
        .Number("--nines", "The target: an annual loss of at most 10^-X.")
        .Required();
    private readonly DiskFlags _disks = new();
    private readonly Option<int?> _width = Flags.Count(
        "--max-dispersals",
        $"The widest code to consider. [default: {UsualWidth}]",
        1,
        WidestSearch
    );

    private readonly Option<bool> _markov = new("--markov")
    {
        Description = "Judge by the Markov chain, which is stricter than repair windows.",
    };

    public DesignCommand()
        : base(
            "design",
            "The code with the least storage that reaches a number of nines.",
            "calc design --nines 11 --afr 1% --rebuild 2d"
        )
    {
        Add(_nines);
        _disks.AddTo(this);
        Add(_width);
        Add(_markov);
    }

    private sealed record Design(int Dispersals, int Needed, double Overhead, double Nines, double MarkovNines);

    protected override void Calculate(ParseResult parsed, Terminal terminal)
    {
        var target = AllowedRange.Positive.Check(parsed.GetValue(_nines)!.Value, "--nines");
        var width = parsed.GetValue(_width) ?? UsualWidth;
        var groups = _disks.Groups(parsed);
        var markov = parsed.GetValue(_markov);
        var disks = _disks.GroupOf(new Threshold(1, 1), parsed);
        _disks.WarnOfLikelyMistakes(parsed, terminal);
        var frontier = CodeSearch.Frontier(width, code => NinesOf(code) >= target).ConvertAll(DesignOf);
        var reason = frontier is [] ? WhyNone(width, target, NinesOf) : null;
        terminal.Result(
            new
            {
                Cheapest = frontier.LastOrDefault(),
                Frontier = frontier,
                Reason = reason,
            },
            output =>
            {
                output.WriteLine(
                    reason ?? $"cheapest: {Describe(new Threshold(frontier[^1].Dispersals, frontier[^1].Needed))}\n"
                );
                if (reason is null)
                {
                    TextTable.Write(
                        output,
                        ["dispersals", "needed", "overhead", "nines by windows", "by Markov chain"],
                        frontier.Select(RowOf)
                    );
                }
            }
        );

        double NinesOf(Threshold code) => markov ? DesignOf(code).MarkovNines : DesignOf(code).Nines;

        Design DesignOf(Threshold code) =>
            new(
                code.Dispersals,
                code.Needed,
                code.Overhead,
                Nines((disks with { Code = code }).LogLossByWindows(Duration.HoursPerYear, groups)),
                Nines((disks with { Code = code }).LogLossByChain(Duration.HoursPerYear, groups))
            );
    }

    private static string[] RowOf(Design design) =>
        [
            $"{design.Dispersals}",
            $"{design.Needed}",
            $"{design.Overhead:0.000}",
            $"{design.Nines:0.00}",
            $"{design.MarkovNines:0.00}",
        ];

    private static string WhyNone(int width, double target, Func<Threshold, double> ninesOf)
    {
        var enough = Enumerable
            .Range(width, WidestSearch - width + 1)
            .FirstOrDefault(copies => ninesOf(new Threshold(copies, 1)) >= target);
        return $"No code of up to {width} dispersals reaches {target} nines: the safest, {width} full copies, has "
            + $"{ninesOf(new Threshold(width, 1)):0.00}. "
            + (
                enough > 0
                    ? $"It takes --max-dispersals {enough} or more."
                    : $"Nor would {WidestSearch}; it takes faster rebuilds or better disks."
            );
    }
}
