using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Experiments.Estimation.Fleets;

/// <summary>
/// Plays the failures of the groups that a history does not simulate. Sound groups are all alike, so a failure in an
/// omitted one is given to a simulated group that is sound at that moment.
/// </summary>
internal sealed class OmittedGroups
{
    private readonly History _history;
    private readonly SeededRandom _random;
    private readonly EventQueue.Alarm _nextFailure;
    private int _turn;

    public OmittedGroups(History history, SeededRandom random, Action<Node> crash)
    {
        _history = history;
        _random = random;
        _nextFailure = history.Simulation.EventQueue.NewAlarm(() =>
        {
            if (PickStandIn() is { } node)
                crash(node);
            ScheduleFailure();
        });
        ScheduleFailure();
    }

    private ScenarioFacts Facts => _history.Facts;

    /// <summary>A random holder in the next sound group, to fail in place of an omitted disk.</summary>
    /// <returns>Null if no group is sound, which <see cref="FleetReduction"/> makes very unlikely.</returns>
    public Node? PickStandIn()
    {
        var layout = Facts.Settings.Layout;
        var standIns = layout.Committees - Facts.ExactGroups;
        for (var tries = 0; tries < standIns; tries++)
        {
            _turn = (_turn + 1) % standIns;
            var places = layout.Members(Facts.ExactGroups + _turn);
            if (Array.TrueForAll(places, _history.IsSound))
                return _history.HolderOf(_random.Pick(places));
        }
        return null;
    }

    private void ScheduleFailure() =>
        _nextFailure.Set(Duration.FromHours(_random.NextExponential() * Facts.ShortestLife / Facts.OmittedDisks));
}
