using ActorStorage.Emulation.Disks;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>A disk in memory that tells the checkers what really happens to it.</summary>
internal sealed class WatchedDisk(long capacity) : MemoryDisk(capacity)
{
    private readonly HashSet<PieceKey> _damaged = [];
    private bool _isBeingOverwritten;

    /// <summary>Raised before the piece is in the index.</summary>
    public event Action<PieceKey>? Storing;

    /// <summary>The node deletes a good piece of its own accord, and not by crashing.</summary>
    public event Action<PieceKey>? Deleting;

    /// <summary>The disk has crashed, or has been damaged or tampered with.</summary>
    public event Action? Harmed;

    public override DiskLabel? Label
    {
        get => base.Label;
        set
        {
            base.Label = value;
            if (IsCrashed && !_isBeingOverwritten)
                Harmed?.Invoke();
        }
    }

    private bool IsCrashed => Label?.State == NodeState.Crashed;

    public bool HasGood(PieceKey key) => !IsCrashed && LengthOf(key) > 0 && !_damaged.Contains(key);

    /// <summary>By the node's own account.</summary>
    public bool Holds(int place) => Label is { State: NodeState.Active } label && label.Place == place;

    public override void Overwrite(DiskImage image)
    {
        _isBeingOverwritten = true;
        base.Overwrite(image);
        _isBeingOverwritten = false;
        Harmed?.Invoke();
    }

    protected override bool Store(PieceKey key, byte[] piece)
    {
        Storing?.Invoke(key);
        if (Striping.IsSound(key, piece))
            _damaged.Remove(key);
        else if (_damaged.Add(key) && !_isBeingOverwritten)
            Harmed?.Invoke();
        return base.Store(key, piece);
    }

    protected override void Erase(PieceKey key)
    {
        if (!_damaged.Remove(key) && !IsCrashed && !_isBeingOverwritten)
            Deleting?.Invoke(key);
        base.Erase(key);
    }
}
