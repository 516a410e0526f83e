using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;

namespace ActorStorage.Experiments.Exploration;

/// <summary>Notes which faults one run has met, and which rare paths of the protocol it has taken.</summary>
internal sealed class Coverage
{
    private static readonly (string Name, Func<ClusterEvent, Simulation, bool> Shows)[] InEvents =
    [
        ("spare takes a place", (happened, _) => happened is NodeReplaced),
        ("recoveries overlap", (happened, run) => happened is RecoveryBegun && run.State.Recoveries.Count > 1),
        ("coordinator hands over", (happened, _) => happened is HandedOver),
        ("second spare beside a stuck one", (happened, run) =>
            happened is SpareChosen chosen
            && Assertion.NotNull(run.State.Places[chosen.Place].Recovery).Spares.Count > 1
        ),
        ("recovery called off", (happened, _) => happened is RecoveryEnded { CalledOff: true }),
        ("supernode takes over in mid-recovery", (happened, run) =>
            happened is SupernodeStarted && run.State.Recoveries.Count > 0
        ),
        ("file stored during a recovery", (happened, run) => happened is FileStored && run.State.Recoveries.Count > 0),
        ("pieces mended", (happened, _) => happened is PiecesMended),
        ("missing dispersals are recorded", (happened, _) => happened is DamageFound),
        ("cluster goes on after a loss", (happened, run) => happened is FileStored && run.State.Losses.Bytes() > 0),
        ("cluster is reopened", (happened, _) => happened is ClusterReopened),
        ("dispersal migrates", (happened, _) => happened is DispersalMoved),
        ("collapse: data-lost", (happened, _) => happened is ClusterCollapsed { Cause: CollapseCause.DataLost }),
        ("collapse: no-spare", (happened, _) => happened is ClusterCollapsed { Cause: CollapseCause.NoSpare }),
    ];

    private static readonly (string Name, Func<Delivery, Simulation, bool> Shows)[] InMessages =
    [
        ("spare crashes in mid-install", (seen, run) =>
            seen.Message is Crash
            && run.State.Knows(seen.From)
            && run.State[seen.From].Role == Protocol.State.Role.Installing
        ),
        ("member answers DOWN", (seen, _) => seen.Message is Down),
        ("coordinator reports UNRECOVERED", (seen, _) => seen.Message is Unrecovered),
        ("read finds damage", (seen, _) => seen.Message is Damaged),
        ("order ends incomplete", (seen, _) => seen.Message is Done { Outcome.Succeeded: false }),
        ("node refuses a piece", (seen, _) => seen.Message is PieceStored { Result: not StoreResult.Stored }),
        ("client is put off", (seen, _) => seen.Message is Reply { ErrorCode: ErrorCode.PutOff }),
        ("client is refused", (seen, _) =>
            seen.Message is Answer { ErrorCode: not (ErrorCode.None or ErrorCode.NotFound) }
        ),
    ];

    public Coverage(VirtualCluster cluster)
    {
        var run = cluster.Simulation;
        cluster.TimedCommandEnded += (timed, result) =>
        {
            if (!result.Failed && timed.Command is Emulation.Commands.DiskFault onDisks)
                Faults.Add($"disk {onDisks.Change.ToString().ToLowerInvariant()}");
            else if (!result.Failed && timed.Command is Emulation.Commands.Fault)
                Faults.Add(timed.Command.Line.Split(' ')[0].ToLowerInvariant());
        };
        run.Happened += happened => Note(InEvents, happened.Event, run);
        run.Delivering += delivery =>
        {
            if (delivery.Message is Crash or Down or Unrecovered or Damaged or Done or PieceStored or Reply or Answer)
                Note(InMessages, delivery, run);
        };
    }

    public static IEnumerable<string> AllPaths =>
        [.. InEvents.Select(path => path.Name), .. InMessages.Select(path => path.Name)];

    /// <summary>The kinds of fault that were applied without an error.</summary>
    public HashSet<string> Faults { get; } = [];

    public HashSet<string> Paths { get; } = [];

    private void Note<T>((string Name, Func<T, Simulation, bool> Shows)[] paths, T seen, Simulation run)
    {
        foreach (var (name, shows) in paths)
        {
            if (shows(seen, run))
                Paths.Add(name);
        }
    }
}
