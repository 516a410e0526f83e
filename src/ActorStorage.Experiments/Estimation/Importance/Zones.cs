using ActorStorage.Emulation.Commands;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Placement;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>Splits the losses by the committee that suffers them, and draws one committee for each history.</summary>
internal sealed class Zones
{
    // The share of the draws that go to committees with special disks, and to those that timed faults name.
    private const double SpecialShare = 0.5;
    private const double FaultedShare = 0.9;

    private readonly ScenarioFacts _facts;
    private readonly Zone _everywhere;
    private readonly int[] _special;
    private readonly int[] _faulted;

    public Zones(ScenarioFacts facts)
    {
        _facts = facts;
        _everywhere = Zone.Everywhere(facts);
        IsOneZone = Layout.HasEveryCommittee || Layout.Committees == 1 || CommitteesOfFatalSet() >= 1;
        _special = CommitteesOf(facts.Settings.SpecialNodes.Keys);
        _faulted = CommitteesOf(
            facts.Scenario.Faults.Select(fault => fault.Command).OfType<NodeFault>().SelectMany(fault => fault.Nodes)
        );
    }

    /// <summary>
    /// The whole cluster is one zone, because almost any set of one more place than there are parities lies within some
    /// committee.
    /// </summary>
    public bool IsOneZone { get; }

    private Layout Layout => _facts.Settings.Layout;

    // In a reduced cluster, the last exact group represents all the later ones.
    private int Drawable => _facts.OmittedGroups > 0 ? _facts.ExactGroups : Layout.Committees;

    private int InWholeCluster => Layout.Committees + _facts.OmittedGroups;

    /// <summary>Draws a committee, or gives the whole cluster where losses are not split by committee.</summary>
    public Zone Draw(CollapseCause cause, bool nearFaults, SeededRandom random)
    {
        if (IsOneZone || cause == CollapseCause.NoSpare)
            return _everywhere;
        var (favoured, share) = Favoured(nearFaults);
        var committee = random.Chance(share)
            ? random.Pick(favoured)
            : Math.Min(Drawable - 1, random.Below(InWholeCluster));
        return new Zone(committee, Layout.Members(committee));
    }

    /// <summary>The chance that the zone is drawn, for each committee that it represents.</summary>
    public double ChanceOf(Zone zone, bool nearFaults)
    {
        if (zone.Committee is not { } committee)
            return 1;
        var (favoured, share) = Favoured(nearFaults);
        var isFavoured = Array.BinarySearch(favoured, committee) >= 0;
        return ((1 - share) / InWholeCluster) + (isFavoured ? share / favoured.Length : 0);
    }

    private (int[] Committees, double Share) Favoured(bool nearFaults) =>
        nearFaults && _faulted.Length > 0
            ? (_faulted, FaultedShare)
            : (_special, _special.Length > 0 ? SpecialShare : 0);

    private int[] CommitteesOf(IEnumerable<NodeId> nodes) =>
        [
            .. nodes
                .Where(node => node.IsStorage && node.Number <= Layout.Places)
                .SelectMany(node => Layout.CommitteesOf(node.Number - 1))
                .Distinct()
                .Order(),
        ];

    // The mean number of committees that hold all of a random set of one more place than there are parities.
    private double CommitteesOfFatalSet()
    {
        if (Layout.HasDisjointGroups)
            return 0;
        double mean = Layout.Committees;
        for (var i = 0; i <= _facts.Parities; i++)
            mean = mean * (_facts.Settings.Dispersals - i) / (Layout.Places - i);
        return mean;
    }
}
