using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Journal.Replay;

/// <summary>
/// Picks one recovery out of a log in which several may overlap: its cause, its events and its messages.
/// </summary>
internal static class RecoveryEntries
{
    public static IEnumerable<NumberedEntry> Of(RecordedRun run, long number)
    {
        var (cause, begun) = FindBeginning(run, number);
        return EntriesAfter(run, begun).Prepend(begun).Prepend(cause);
    }

    private static (NumberedEntry Cause, NumberedEntry Begun) FindBeginning(RecordedRun run, long number)
    {
        var lastLossOf = new Dictionary<NodeId, NumberedEntry>();
        var recoveries = 0L;
        foreach (var numbered in run.Entries())
        {
            switch ((numbered.Entry as EventEntry)?.Event)
            {
                case NodeEvent loss and (NodeCrashed or NodeUnreachable):
                    lastLossOf[loss.Node] = numbered;
                    break;
                case RecoveryBegun begun
                    when begun.Recovery == number && lastLossOf.TryGetValue(begun.Lost, out var cause):
                    return (cause, numbered);
                case RecoveryBegun:
                    recoveries++;
                    break;
            }
        }
        throw new BadInputException(
            $"run {run.Id} has no recovery {number}: it began {UserText.Count(recoveries, "recovery", "recoveries")}"
        );
    }

    private static IEnumerable<NumberedEntry> EntriesAfter(RecordedRun run, NumberedEntry first)
    {
        var begun = (RecoveryBegun)((EventEntry)first.Entry).Event;
        var spares = new HashSet<NodeId>();
        foreach (var numbered in run.Entries(after: first.Sequence).Where(numbered => Belongs(numbered.Entry)))
        {
            yield return numbered;
            switch ((numbered.Entry as EventEntry)?.Event)
            {
                case SpareChosen chosen:
                    spares.Add(chosen.Spare);
                    break;
                case NodeCrashed crashed:
                    spares.Remove(crashed.Node);
                    break;
                case RecoveryEnded or ClusterCollapsed:
                    yield break;
            }
        }

        // A place has one recovery at a time. A spare's answers name no place, but it installs only one.
        bool Belongs(JournalEntry entry) =>
            entry switch
            {
                MessageEntry { Name: "WORKING" or "DONE" } answer => spares.Contains(answer.From),
                MessageEntry message => message.Place == begun.Place,
                EventEntry { Event: RecoveryEvent step } => step.Recovery == begun.Recovery,
                EventEntry { Event: NodeEvent change and (NodeCrashed or NodeUnreachable) } =>
                    spares.Contains(change.Node),
                _ => entry is EventEntry { Event: ClusterCollapsed },
            };
    }
}
