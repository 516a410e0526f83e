using ActorStorage.Protocol.Messages;

namespace ActorStorage.Protocol.Nodes;

// How a node's disk wears, crashes and is repaired.
internal sealed partial class Node
{
    private double StartingAge => Life == 0 ? _profile.Age.Hours : 0;

    // Each life has two random streams of its own, so a restarted process draws the same times again.
    private SeededRandom LifetimeStream() => SeededRandom.Stream(_settings.Seed, _id.Number, 2L * Life);

    private SeededRandom RepairStream() => SeededRandom.Stream(_settings.Seed, _id.Number, (2L * Life) + 1);

    /// <summary>Draws the age at which the current disk fails, and sets the alarm for the crash.</summary>
    private void BeginLife(double ageHours, Duration asOf)
    {
        var model = _profile.Lifetime;
        var fatalHazard = model.CumulativeHazard(StartingAge) + LifetimeStream().NextExponential();
        _aging = new Aging(model, ageHours, fatalHazard, asOf, Fill);
        PlanCrash();
    }

    private void PlanCrash() =>
        _crashOrRepair.Set(_crashesByItself && !_collapsed ? _aging.TimeLeft(_context.Now) : Duration.Never);

    /// <summary>To be called when the fill may have changed. Returns whether the stress has changed with it.</summary>
    private bool UpdateStress()
    {
        if (!IsUp || !_aging.ChangeFill(_context.Now, Fill))
            return false;
        PlanCrash();
        _coordinator?.ChangeSpeed(Speed);
        return true;
    }

    private void LoseDisk(bool wornOut)
    {
        Assertion.That(IsUp && !_collapsed, "only a working node crashes");
        var crash = new Crash(Life + 1) { Unfinished = _coordinator?.Abandon() ?? [] };
        var mean = _settings.RepairTime;
        var repairTime = mean == Duration.Never ? Duration.Never : mean * RepairStream().NextExponential();
        repairTime = _settings.ChanceWatcher?.Crashing(this, wornOut, repairTime) ?? repairTime;
        _reconciler?.Cancel();
        State = NodeState.Crashed;
        Life++;
        Place = NoPlace;
        _modelledBytes = 0;
        _repairedAt = _context.Now + repairTime;
        SaveLabel();
        AwaitRepair(crash);
    }

    private void AwaitRepair(Crash crash)
    {
        Assertion.That(State == NodeState.Crashed, "only a crashed node awaits repair");
        if (!_disk.IsEmpty)
            _disk.Clear();
        StatusReporter.Announce(crash);
        _crashOrRepair.Set(
            _repairedAt == Duration.Never ? _repairedAt : Duration.Max(Duration.Zero, _repairedAt - _context.Now)
        );
    }

    private void BecomeSpare()
    {
        Assertion.That(State == NodeState.Crashed, "only a crashed node is repaired");
        State = NodeState.Spare;
        BeginLife(ageHours: 0, _context.Now);
        SaveLabel();
    }

    private void ReturnAsSpare()
    {
        BecomeSpare();
        StatusReporter.Announce(new Repaired(Life));
    }
}
