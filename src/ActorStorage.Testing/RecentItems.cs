namespace ActorStorage.Testing;

/// <summary>The latest of what a cluster has done, and how far expectations have read it.</summary>
internal sealed class RecentItems<T>
{
    private const int LeastKept = 100_000;

    private readonly List<T> _items = [];
    private int _read;

    /// <summary>A copy, so that a test may let the cluster run while it goes through them.</summary>
    public IReadOnlyList<T> Items => [.. _items];

    public T LastRead => _items[_read - 1];

    public void Add(T item)
    {
        if (_items.Count == 2 * LeastKept)
        {
            _items.RemoveRange(0, LeastKept);
            _read = Math.Max(0, _read - LeastKept);
        }

        _items.Add(item);
    }

    /// <summary>Reads on until an item matches, or none is left.</summary>
    public bool ReadUpTo(Func<T, bool> matches)
    {
        while (_read < _items.Count)
        {
            if (matches(_items[_read++]))
                return true;
        }

        return false;
    }
}
