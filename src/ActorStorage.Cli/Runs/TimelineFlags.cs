using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;
using ActorStorage.Journal.Replay;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Runs;

/// <summary>The options that choose entries of a run.</summary>
internal sealed class TimelineFlags
{
    private readonly Option<string[]> _nodes = new("--node")
    {
        Description = "Only what concerns these, such as n2 or n1-n4,rack2.",
        HelpName = "NODES",
    };
    private readonly Option<string[]> _kinds = new("--kind")
    {
        Description = $"Only these: {string.Join(", ", JournalEntry.Kinds)}.",
        HelpName = "KINDS",
    };
    private readonly Option<Duration?> _from = Flags.Time("--from", "Only from this moment on.");
    private readonly Option<Duration?> _to = Flags.Time("--to", "Only up to and including this moment.");
    private readonly Option<int?> _recovery = Flags.Count(
        "--recovery",
        "Only this recovery. They are numbered from 1.",
        1,
        int.MaxValue
    );

    public IReadOnlyList<Option> Options => [_nodes, _kinds, _from, _to, _recovery];

    /// <returns>Null when none of the options was given.</returns>
    public TimelineFilter? Read(ParseResult parsed, RecordedRun run)
    {
        if (!Options.Any(option => parsed.GetResult(option) is { Implicit: false }))
            return null;
        if (parsed.GetValue(_from) > parsed.GetValue(_to))
            throw new BadInputException("--from must not be later than --to");
        return new TimelineFilter
        {
            Nodes = parsed.GetValue(_nodes) is [_, ..] nodes
                ? NodeNamesOf(run).Resolve(string.Join(',', nodes)).ToHashSet()
                : null,
            Kinds = parsed.GetValue(_kinds) is [_, ..] kinds
                ? kinds.SelectMany(list => list.Split(',')).Select(KindNamed).ToHashSet()
                : null,
            From = parsed.GetValue(_from) ?? Duration.Zero,
            To = parsed.GetValue(_to) ?? Duration.Never,
            Recovery = parsed.GetValue(_recovery),
        };
    }

    private static NodeNames NodeNamesOf(RecordedRun run) =>
        new(run.Restore().State.Members.Count, run.Scenario.Protocol.Racks);

    private static string KindNamed(string typed) =>
        JournalEntry.Kinds.FirstOrDefault(kind =>
            kind.Equals(typed.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase)
        )
        ?? throw new BadInputException(
            $"--kind: unknown kind {UserText.Quote(typed)}; "
                + $"did you mean '{UserText.Nearest(typed, JournalEntry.Kinds)}'?"
        );
}
