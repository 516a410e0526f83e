using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Journal.Replay;

/// <summary>
/// Reads a log up to its collapse, and remembers on the way the crashes that have not been made good.
/// </summary>
internal sealed class CollapseAnalyzer(ProtocolSettings settings)
{
    private const int MostLossesOfOnePlace = 10;

    private readonly ClusterState _state = new(settings);
    private readonly Dictionary<int, List<Loss>> _lossesOfPlace = [];
    private readonly Dictionary<NodeId, Loss> _lastLossOfNode = [];

    /// <returns>The last collapse up to the moment, or in the whole log; null if there was none.</returns>
    public static CollapseExplanation? Of(RecordedRun run, Duration? moment = null)
    {
        var analyzer = new CollapseAnalyzer(run.Scenario.Protocol);
        CollapseExplanation? explanation = null;
        foreach (var numbered in run.Entries().TakeWhile(numbered => !(numbered.Entry.At > moment)))
        {
            if (numbered.Entry is not EventEntry { Event: var happened, At: var at })
                continue;
            if (happened is ClusterCollapsed collapse)
                explanation = run.TrustingEntry(numbered, () => analyzer.Explain(at, collapse));
            analyzer.RememberLoss(numbered.Sequence, at, happened);
            run.Fold(analyzer._state, numbered);

            // Reads go on after a collapse, and may find more that it has cost.
            if (happened is ClusterCollapsed or DataLost && analyzer._state.Collapse is not null)
            {
                var lostFiles = analyzer._state.Catalog.LostFiles().Select(file => file.Name);
                explanation = Assertion.NotNull(explanation) with { LostFiles = [.. lostFiles] };
            }
        }
        return explanation;
    }

    // Call it before the event is folded, since the state then forgets which place a crashed node had.
    private void RememberLoss(long sequence, Duration at, ClusterEvent happened)
    {
        if (happened is RecoveryEvent step and (NodeReplaced or RecoveryEnded { CalledOff: true }))
            _lossesOfPlace.Remove(step.Place);
        if (happened is not (NodeEvent change and (NodeCrashed or NodeUnreachable)) || !_state.Knows(change.Node))
            return;
        var member = _state[change.Node];
        if (member.Role == Role.Crashed)
            return;
        var loss = new Loss(sequence, at, change, member.Role, member.Place);
        _lastLossOfNode[change.Node] = loss;
        if (member.Place == Member.NoPlace)
            return;
        _lossesOfPlace.TryAdd(member.Place, []);
        if (_lossesOfPlace[member.Place] is { Count: < MostLossesOfOnePlace } losses)
            losses.Add(loss);
    }

    private CollapseExplanation Explain(Duration at, ClusterCollapsed collapse)
    {
        var losses = collapse.Places.SelectMany(place => _lossesOfPlace.GetValueOrDefault(place, []));
        if (collapse.Committee is not { } committee)
        {
            // Every node that is down could otherwise have been a spare, or would not have used one up.
            var down = _state
                .Members.Where(member => member.Role == Role.Crashed || !member.Reachable)
                .Select(member => member.Id);
            losses = losses.Union(down.Where(_lastLossOfNode.ContainsKey).Select(node => _lastLossOfNode[node]));
            return new CollapseExplanation(at.Hours, collapse.Cause, WhyNoSpare(collapse), null, [], InOrder(losses));
        }
        string[] members =
        [
            .. settings.Layout.Members(committee).Select(place => _state.Places[place].Holder.ToString()),
        ];
        return new CollapseExplanation(
            at.Hours,
            collapse.Cause,
            WhyDataWasLost(collapse, members),
            $"B{committee}",
            members,
            InOrder(losses)
        );
    }

    private string WhyNoSpare(ClusterCollapsed collapse) =>
        $"the data of {_state.Places[collapse.Places[0]].Holder} was rebuilt, and no spare was free to take it "
        + $"(cluster.spares = {settings.Spares}).";

    private string WhyDataWasLost(ClusterCollapsed collapse, string[] members)
    {
        var lost =
            $"committee B{collapse.Committee} ({string.Join(' ', members)}) "
            + $"needs {settings.Needed} of its {settings.Dispersals} members, and lost {collapse.Places.Count}";
        return collapse.Places.Count > settings.Dispersals - settings.Needed
            ? $"{lost} before any was replaced."
            : $"{lost}; on the others, too many pieces of {collapse.File} were corrupt or missing.";
    }

    private static List<ContributingFailure> InOrder(IEnumerable<Loss> losses) =>
        [
            .. losses
                .OrderBy(loss => loss.Sequence)
                .Select(loss => new ContributingFailure(loss.At.Hours, $"{loss.Change.Node}", loss.Effect)),
        ];

    private sealed record Loss(long Sequence, Duration At, NodeEvent Change, Role Role, int Place)
    {
        public string Effect =>
            (Change is NodeCrashed ? "crashes" : "goes out of reach")
            + Role switch
            {
                Role.Active => $" with the data of place {Place}",
                Role.Installing => $" while it installs the data of place {Place}",
                _ => " while it is a spare",
            };
    }
}
