using ActorStorage.Experiments.Estimation.Fleets;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.State;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>Picks the disk that a planted failure strikes, and says how likely any disk was to be picked.</summary>
internal sealed class DiskScopes(FailureLog log)
{
    // Disks are picked in proportion to their hazards. Among more candidates than this they are picked uniformly, since
    // working out every hazard would cost more than the history itself.
    private const int MostHazards = 300;

    private static readonly Duration Instant = Duration.FromSeconds(1);

    private readonly HashSet<NodeId> _crashed = [];

    private History History => log.History;

    private ScenarioFacts Facts => History.Facts;

    private Zone Zone => Assertion.NotNull(log.Zone);

    public bool IsInstalling(Node node) =>
        node.State == NodeState.Spare
        && History.Simulation.State.Knows(node.Id)
        && History.Simulation.State[node.Id].Role == Role.Installing;

    /// <returns>Null if the scope has no disk that can fail.</returns>
    public Node? Pick(Scope scope, OmittedGroups? omitted)
    {
        scope = Resolved(scope);
        var left = log.Random.NextShare() * TotalWeight(scope);
        for (var i = 0; i < Candidates(scope); i++)
        {
            if (Member(scope, i) is not { } node)
                continue;
            left -= WeightOf(node, scope);
            if (left < 0)
                return HazardOf(node) > 0 ? node : null;
        }
        return OmittedIn(scope) > 0 ? Assertion.NotNull(omitted).PickStandIn() : null;
    }

    /// <inheritdoc cref="Failure.PickOverRate"/>
    public ByScope PickOverRate(Node node)
    {
        var ratios = default(ByScope);
        var hazard = HazardOf(node);
        var last = log.NeedsEveryScope ? Scope.Fleet : Scope.Zone;
        for (var scope = Scope.Zone; scope <= last; scope++)
        {
            if (hazard > 0 && Holds(scope, node))
                ratios[(int)scope] = WeightOf(node, scope) / TotalWeight(scope) / hazard;
        }
        if (log.NeedsEveryScope)
            ratios[(int)Scope.FleetThenZone] = ratios[(int)Resolved(Scope.FleetThenZone)];
        return ratios;
    }

    /// <summary>To be called last thing before a node crashes.</summary>
    public void NoteCrash(NodeId node) => _crashed.Add(node);

    private Scope Resolved(Scope scope) =>
        scope != Scope.FleetThenZone ? scope
        : NodesUp() > Facts.Settings.Active ? Scope.Fleet
        : Scope.Zone;

    // Counts the few that are down, to avoid a walk over a large fleet at each failure.
    private int NodesUp()
    {
        _crashed.RemoveWhere(node => History.NodeOf(node).IsUp);
        return History.Simulation.Machines.Count - _crashed.Count;
    }

    private int Candidates(Scope scope) => scope == Scope.Zone ? Zone.Places.Length : History.Simulation.Machines.Count;

    /// <returns>Null if that candidate is not in the scope now.</returns>
    private Node? Member(Scope scope, int index)
    {
        if (scope != Scope.Zone)
        {
            var node = History.NodeOf(new NodeId(index + 1));
            return Holds(scope, node) ? node : null;
        }
        // The last holder of a vacant place may be back from repair in another place, and must not count twice.
        var place = Zone.Places[index];
        return History.HolderOf(place) is { State: NodeState.Active } holder && holder.Place == place ? holder : null;
    }

    private bool Holds(Scope scope, Node node) =>
        scope switch
        {
            Scope.Zone => node.State == NodeState.Active
                && Zone.Contains(node.Place)
                && History.HolderOf(node.Place) == node,
            Scope.Installers => IsInstalling(node),
            Scope.Spares => node.State == NodeState.Spare,
            _ => node.IsUp,
        };

    private int OmittedIn(Scope scope) =>
        scope == Scope.Fleet || (scope == Scope.Zone && Zone.Committee is null) ? Facts.OmittedDisks : 0;

    private double TotalWeight(Scope scope)
    {
        // Groups are omitted only where all disks have the same rate, and so the weight 1.
        double total = OmittedIn(scope);
        if (scope == Scope.Fleet && IsUniform(scope))
            return total + NodesUp();
        var candidates = Candidates(scope);
        for (var i = 0; i < candidates; i++)
            total += Member(scope, i) is { } node ? WeightOf(node, scope) : 0;
        return total;
    }

    private bool IsUniform(Scope scope) => Facts.HasOneFailureRate || Candidates(scope) > MostHazards;

    private double WeightOf(Node node, Scope scope) => IsUniform(scope) ? 1 : HazardOf(node);

    private double HazardOf(Node node) =>
        Facts.HasOneFailureRate
            ? 1 / Facts.ShortestLife
            : node.Aging.HazardBetween(History.Now, History.Now + Instant) / Instant.Hours;
}
