using ActorStorage.Protocol.Messages;

namespace ActorStorage.Protocol.Nodes;

// How a node obeys the supernode: its orders, COLLAPSE and REOPEN.
internal sealed partial class Node
{
    /// <summary>Carries out a new order, answers a repeated one with its progress, and ignores a stale one.</summary>
    private void Obey(Order order)
    {
        ResumeWorkIfReopened(order.Serial);
        if (_collapsed || !IsConfirmedBy(order))
            return;
        // A life that the node has not reached means that its disk is an old copy.
        if ((State == NodeState.New || order.Life > Life) && order is not Reconcile)
        {
            State = NodeState.Spare;
            Life = order.Life;
            BeginLife(StartingAge, _context.Now);
        }
        if (!IsUp || order.Life != Life)
            _reporter?.RepeatNow();
        else if (order.Serial == _serial && _lastDone is not null)
            _context.Send(NodeId.Supernode, _lastDone);
        else if (order.Serial == _serial && _reconciler is { IsBusy: true })
            _context.Send(NodeId.Supernode, new Working(_serial, _reconciler.TimeLeft));
        else if (order.Serial >= _serial)
            CarryOut(order);
    }

    /// <summary>
    /// Whether the order may be obeyed: after a restart, only one that repeats the boot number of the HELLO may.
    /// </summary>
    private bool IsConfirmedBy(Order order)
    {
        if (_unconfirmedBoot is not { } boot || (State == NodeState.Crashed && order.Life < Life))
            return true;
        // The supernode has seen this repair end, so a label that says "crashed" is from an old copy of the disk.
        if (State == NodeState.Crashed)
            BecomeSpare();
        if (order.Boot == boot)
            _unconfirmedBoot = null;
        else
            SayHello();
        return _unconfirmedBoot is null;
    }

    /// <summary>Takes the role that the order gives, and starts to bring the disk in line with its manifest.</summary>
    private void CarryOut(Order order)
    {
        Assertion.That(IsUp && !_collapsed, "only a working node carries out orders");
        Assertion.That(order.Life == Life && order.Serial >= _serial, "a stale order is never carried out");
        _serial = order.Serial;
        _lastDone = null;
        _openBlobs = order.Manifest.Open;
        _reporter?.Receive(order);

        // A supernode that takes over repeats CONTENTS, and does not know how slow this node has been.
        var installLeft = order is Contents again ? _reconciler?.LongerInstallThan(again) : null;
        _reconciler?.Cancel();
        if (order is InitActive init)
        {
            State = NodeState.Active;
            Place = init.Place;
        }
        else if (order is InitSpare || (order is Contents contents && contents.Place != Place))
        {
            State = NodeState.Spare;
            Place = NoPlace;
        }
        _modelledBytes = State == NodeState.Active ? order.Manifest.ModelledBytes : 0;
        UpdateStress();
        SaveLabel();

        var wait = installLeft ?? (order is Contents install ? install.InstallTime * (1 / Speed) : Duration.Zero);
        if (wait > Duration.Zero)
            _context.Send(NodeId.Supernode, new Working(_serial, wait));
        if (wait == Duration.Zero && _disk.IsEmpty && order.Manifest.Hold.Count == 0)
        {
            Finish(order, Outcome.Clean);
            return;
        }
        _reconciler ??= new Reconciler(_id, _settings, _context, _disk, Finish);
        _reconciler.Begin(order, wait);
    }

    private void Finish(Order order, Outcome outcome)
    {
        Assertion.That(IsUp && !_collapsed, "a crash or a collapse cancels the order under way");
        // A spare takes the place only once it has stored all of the contents.
        if (order is Contents contents && outcome.Succeeded)
        {
            State = NodeState.Active;
            Place = contents.Place;
            _modelledBytes = order.Manifest.ModelledBytes;
        }
        if (UpdateStress() || order is Contents)
            SaveLabel();
        _lastDone = new Done(order.Serial) { Outcome = outcome };
        _context.Send(NodeId.Supernode, _lastDone);
    }

    // Nothing is deleted and reads go on, so files that still have enough dispersals stay readable.
    private void StopWork(long serial)
    {
        _collapsed = true;
        _collapseSerial = Math.Max(_collapseSerial, serial);
        _crashOrRepair.Cancel();
        _reporter?.Stop();
        _coordinator?.Abandon();
        _reconciler?.Cancel();
    }

    private void Reopen(long serial)
    {
        ResumeWorkIfReopened(serial);
        // Raising the serial makes the node ignore a late copy of the old COLLAPSE.
        _serial = Math.Max(_serial, serial);
        if (State != NodeState.New)
            SaveLabel();
        _context.Send(NodeId.Supernode, new Reopened(serial));
    }

    // A supernode sends no order while it is collapsed, so a serial above the collapse's means that it was reopened.
    private void ResumeWorkIfReopened(long serial)
    {
        if (!_collapsed || serial <= _collapseSerial)
            return;
        _collapsed = false;
        if (State == NodeState.Crashed)
        {
            AwaitRepair(new Crash(Life));
            return;
        }
        if (IsUp)
            PlanCrash();
        SayHello();
    }
}
