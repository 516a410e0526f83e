using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;
using ActorStorage.Protocol;
using ActorStorage.Reliability.Loss;

namespace ActorStorage.Cli.Mathematics;

/// <summary>The flags that say how often disks fail, how long a rebuild takes and how many groups there are.</summary>
internal sealed class DiskFlags
{
    // A tenth of a year. The annual figures assume that a rebuild is far shorter than a year.
    private static readonly Duration LongestShortRebuild = Duration.FromDays(36.5);

    private readonly Option<double?> _afr = Flags.Fraction("--afr", "Failures in a drive-year, as in 1.5%.");
    private readonly Option<Duration?> _lifetime = Flags.Time("--lifetime", "A disk's mean life, in place of --afr.");
    private readonly Option<Duration?> _rebuild = Flags
        .Time("--rebuild", "The time from a failure to the end of its rebuild.")
        .Required();
    private readonly Option<int?> _groups = Flags.Count(
        "--groups",
        "Independent groups of disks; a loss in any counts. [default: 1]",
        1,
        int.MaxValue
    );

    public void AddTo(Command command)
    {
        foreach (var option in (Option[])[_afr, _lifetime, _rebuild, _groups])
            command.Add(option);
    }

    public int Groups(ParseResult parsed) => parsed.GetValue(_groups) ?? 1;

    /// <summary>A group of these disks, with its times in hours.</summary>
    public RepairedGroup GroupOf(Threshold code, ParseResult parsed)
    {
        var lifetime = (parsed.GetValue(_afr), parsed.GetValue(_lifetime)) switch
        {
            ({ } afr, null) => Duration.HoursPerYear / AllowedRange.Positive.Check(afr, "--afr"),
            (null, { } mean) => HoursOf(mean, _lifetime),
            _ => throw new BadInputException("give either --afr or --lifetime"),
        };
        return new RepairedGroup(code, lifetime, HoursOf(parsed.GetValue(_rebuild), _rebuild));
    }

    public void WarnOfLikelyMistakes(ParseResult parsed, Terminal terminal)
    {
        var afr = parsed.GetValue(_afr);
        if (afr >= 1 && !parsed.GetResult(_afr)!.Tokens[0].Value.Contains('%'))
            terminal.Warn($"--afr {afr} means {afr * 100}% a year; for a percentage write {afr}%");
        if (parsed.GetValue(_rebuild) > LongestShortRebuild)
            terminal.Warn("a rebuild is not short beside a year, so the annual figures are rough");
    }

    private static double HoursOf(Duration? time, Option flag) =>
        time > Duration.Zero ? time.Value.Hours : throw new BadInputException($"{flag.Name} must be at least 1ms");
}
