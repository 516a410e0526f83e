using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Mathematics;

internal sealed class DurabilityCommand : CalcCommand
{
    private readonly Option<int?> _dispersals = DispersalsFlag().Required(),
        _needed = NeededFlag();
    private readonly DiskFlags _disks = new();

    public DurabilityCommand()
        : base(
            "durability",
            "The chance of loss in a year, by independent repair windows.",
            "calc durability --dispersals 20 --needed 17 --afr 0.405% --rebuild 6.5d"
        )
    {
        Add(_dispersals);
        Add(_needed);
        _disks.AddTo(this);
    }

    protected override void Calculate(ParseResult parsed, Terminal terminal)
    {
        var group = _disks.GroupOf(CodeOf(parsed.GetValue(_dispersals), parsed.GetValue(_needed)), parsed);
        _disks.WarnOfLikelyMistakes(parsed, terminal);
        var loss = group.LogLossByWindows(Duration.HoursPerYear, _disks.Groups(parsed));
        var byChain = group.LogLossByChain(Duration.HoursPerYear, _disks.Groups(parsed));
        terminal.Result(
            new
            {
                Log10AnnualLoss = Log10(loss),
                Nines = Nines(loss),
                MarkovNines = Nines(byChain),
            },
            output =>
            {
                output.WriteLine(Describe(group.Code));
                output.WriteLine($"annual loss by repair windows  {DescribeLoss(loss)}");
                output.WriteLine(
                    $"by the Markov chain            {DescribeLoss(byChain)}, "
                        + "which also counts failures that straddle two windows"
                );
            }
        );
    }
}
