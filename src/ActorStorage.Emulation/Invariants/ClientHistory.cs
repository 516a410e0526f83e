namespace ActorStorage.Emulation.Invariants;

/// <summary>What clients have asked and been told, from which follows what a read may return.</summary>
internal sealed class ClientHistory
{
    private readonly SortedDictionary<string, List<Change>> _changes = new(StringComparer.Ordinal);
    private long _clock;

    public IEnumerable<string> Names => _changes.Keys;

    public long Tick() => ++_clock;

    public Change Begin(string name, bool deletes)
    {
        var change = new Change(Tick(), deletes);
        ChangesOf(name).Add(change);
        return change;
    }

    /// <summary>The changes that had begun when a read ended, and were not surely superseded when it began.</summary>
    public List<Change> VisibleTo(string name, long readBegun)
    {
        var changes = ChangesOf(name);
        var latest = changes.Where(change => change.Acknowledged < readBegun).Max(change => change.Begun);
        return changes.FindAll(change => change.Acknowledged >= latest);
    }

    private List<Change> ChangesOf(string name)
    {
        if (!_changes.TryGetValue(name, out var changes))
            _changes[name] = changes = [new Change(0, deletes: true) { Acknowledged = 0 }];
        return changes;
    }

    /// <summary>A put or a delete. One that was refused may still take effect at any later time.</summary>
    internal sealed class Change(long begun, bool deletes)
    {
        public long Begun => begun;

        public bool Deletes => deletes;

        public long Acknowledged { get; set; } = long.MaxValue;

        /// <summary>Null for a delete, and for a file that was joined from parts.</summary>
        public byte[]? Bytes { get; set; }
    }
}
