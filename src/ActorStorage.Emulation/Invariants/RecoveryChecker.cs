using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.State;

namespace ActorStorage.Emulation.Invariants;

/// <summary>Checks that no rebuild ends before its work is done, and that each lack of a spare is real.</summary>
internal sealed class RecoveryChecker(Simulation simulation, ReportViolation report)
{
    // The work that is left is rounded to the clock's tick at each hand-over.
    private const double RoundingMilliseconds = 10;

    private readonly Dictionary<int, Budget> _rebuilds = [];
    private Duration _asOf;
    private double _topSpeed;

    public void See(ClusterEvent happened)
    {
        CountWork();
        switch (happened)
        {
            case RecoveryBegun begun:
                _rebuilds[begun.Place] = new Budget(begun.Recovery, WorkOfOneCommittee(begun));
                _topSpeed = TopSpeed();
                break;
            case NodeRebuilt rebuilt:
                if (_rebuilds.Remove(rebuilt.Place, out var budget))
                    Check(rebuilt, budget);
                break;
            case RecoveryEnded ended:
                _rebuilds.Remove(ended.Place);
                break;
            case ClusterCollapsed { Cause: CollapseCause.NoSpare, Places: [var place] }:
                CheckNoSpare(place);
                break;
        }
    }

    public void See(Delivery delivery)
    {
        CountWork();
        if (delivery.Message is not RecoveryMessage message)
            return;
        var budget = _rebuilds.GetValueOrDefault(message.Rebuild.Place);
        if (message is HelpRecover help && budget?.Recovery == help.Recovery)
            budget.Attempts.Add(help.Rebuild);
        else if (message is Recovered && budget?.Attempts.Contains(message.Rebuild) == true)
            budget.IsClaimed = true;
    }

    // No coordinator is quicker than the quickest node, whose speed may have changed at any time since the last look.
    private void CountWork()
    {
        var elapsed = simulation.Now - _asOf;
        _asOf = simulation.Now;
        if (_rebuilds.Count == 0)
            return;
        var speed = TopSpeed();
        foreach (var budget in _rebuilds.Values)
            budget.MostDone += elapsed.Milliseconds * Math.Max(speed, _topSpeed);
        _topSpeed = speed;
    }

    private double TopSpeed() => simulation.State.Members.Max(member => simulation.Machines.NodeOf(member.Id).TopSpeed);

    private Duration WorkOfOneCommittee(RecoveryBegun begun) =>
        simulation.Settings.Recovery.Sharing == RateSharing.Coordinator
            ? begun.Work * (1.0 / Math.Max(1, simulation.Settings.Layout.CommitteesOf(begun.Place).Length))
            : begun.Work;

    private void Check(NodeRebuilt rebuilt, Budget budget)
    {
        if (budget.IsClaimed && budget.MostDone + RoundingMilliseconds < budget.Work.Milliseconds)
        {
            var done = new Duration((long)budget.MostDone);
            report(Invariant.Verdicts, $"{rebuilt.Lost} counts as rebuilt after {done} of its {budget.Work} of work");
        }
    }

    private void CheckNoSpare(int place)
    {
        var state = simulation.State;
        if (state.IsHeld(place))
            report(Invariant.Verdicts, $"no-spare, although {state.Places[place].Holder} still has its disk");
        foreach (var spare in state.Members.Where(member => member.Role == Role.Spare))
        {
            if (simulation.Settings.ProfileOf(spare.Id).Capacity >= state.Places[place].ModelledBytes)
                report(Invariant.Verdicts, $"no-spare, although {spare.Id} is a spare");
        }
    }

    /// <param name="Work">What each committee needs, at full speed.</param>
    private sealed record Budget(long Recovery, Duration Work)
    {
        /// <summary>The most milliseconds of work that a coordinator can have done since the recovery began.</summary>
        public double MostDone { get; set; }

        public HashSet<RebuildId> Attempts { get; } = [];

        /// <summary>A coordinator has reported RECOVERED. Committees that are empty or lost end without that.</summary>
        public bool IsClaimed { get; set; }
    }
}
