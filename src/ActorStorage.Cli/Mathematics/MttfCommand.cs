using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Experiments.Reports;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Mathematics;

internal sealed class MttfCommand : CalcCommand
{
    private readonly Option<int?> _dispersals = DispersalsFlag().Required(),
        _needed = NeededFlag();
    private readonly DiskFlags _disks = new();
    private readonly Option<bool> _sharedRate = new("--shared-rate")
    {
        Description = "A group's rebuilds share one rate, and so slow each other.",
    };

    public MttfCommand()
        : base(
            "mttf",
            "The exact mean time to loss, for exponential lifetimes and rebuilds with ample spares.",
            "calc mttf --dispersals 5 --needed 3 --lifetime 10000h --rebuild 100h"
        )
    {
        Add(_dispersals);
        Add(_needed);
        _disks.AddTo(this);
        Add(_sharedRate);
    }

    protected override void Calculate(ParseResult parsed, Terminal terminal)
    {
        var group = _disks.GroupOf(CodeOf(parsed.GetValue(_dispersals), parsed.GetValue(_needed)), parsed);
        _disks.WarnOfLikelyMistakes(parsed, terminal);
        var groups = _disks.Groups(parsed);
        var sharedRate = parsed.GetValue(_sharedRate);
        var mttf = group.LogMttf(sharedRate) - Math.Log(groups);
        var loss = group.LogLossByChain(Duration.HoursPerYear, groups, sharedRate);
        var document = new
        {
            MttfHours = double.IsFinite(Math.Exp(mttf)) ? Math.Exp(mttf) : (double?)null,
            Log10MttfHours = Log10(mttf),
            Log10AnnualLoss = Log10(loss),
            Nines = Nines(loss),
        };
        terminal.Result(document, output =>
        {
            output.WriteLine(Describe(group.Code));
            var years = Scientific.FromLog(mttf - Math.Log(Duration.HoursPerYear));
            output.WriteLine($"MTTF         {Scientific.FromLog(mttf, 8)} hours ({years} years)");
            output.WriteLine($"annual loss  {DescribeLoss(loss)}");
        });
    }
}
