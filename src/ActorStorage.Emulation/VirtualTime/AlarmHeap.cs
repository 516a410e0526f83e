namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// A binary heap in which each alarm knows its slot, so that a cancelled one leaves at once: most never ring.
/// </summary>
internal sealed class AlarmHeap
{
    private Entry[] _heap = new Entry[16];

    public int Count { get; private set; }

    /// <summary>The earliest entry. The heap must not be empty.</summary>
    public ref readonly Entry First => ref _heap[0];

    /// <summary>Adds the alarm, or moves it if it is here already.</summary>
    public void Set(Entry entry) => Place(entry.Alarm.Slot >= 0 ? entry.Alarm.Slot : Grow(), entry);

    public void Remove(EventQueue.Alarm alarm)
    {
        var slot = alarm.Slot;
        var last = _heap[--Count];
        alarm.Slot = -1;
        _heap[Count] = default;
        if (slot < Count)
            Place(slot, last);
    }

    private int Grow()
    {
        if (Count == _heap.Length)
            Array.Resize(ref _heap, 2 * Count);
        return Count++;
    }

    /// <summary>Sifts the entry up or down from a slot that is free, to where it belongs.</summary>
    private void Place(int slot, Entry entry)
    {
        var heap = _heap;
        while (slot > 0)
        {
            var parent = (slot - 1) >> 1;
            if (!entry.IsBefore(heap[parent]))
                break;
            Put(heap, slot, heap[parent]);
            slot = parent;
        }
        for (var child = (2 * slot) + 1; child < Count; child = (2 * slot) + 1)
        {
            if (child + 1 < Count && heap[child + 1].IsBefore(heap[child]))
                child++;
            if (!heap[child].IsBefore(entry))
                break;
            Put(heap, slot, heap[child]);
            slot = child;
        }
        Put(heap, slot, entry);
    }

    private static void Put(Entry[] heap, int slot, in Entry entry)
    {
        heap[slot] = entry;
        entry.Alarm.Slot = slot;
    }

    /// <param name="Due">In milliseconds.</param>
    /// <param name="Sequence">Rises with each alarm that is set, and breaks ties.</param>
    internal readonly record struct Entry(long Due, long Sequence, EventQueue.Alarm Alarm)
    {
        public bool IsBefore(in Entry other) => Due < other.Due || (Due == other.Due && Sequence < other.Sequence);
    }
}
