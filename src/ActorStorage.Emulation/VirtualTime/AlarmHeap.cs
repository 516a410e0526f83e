namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// A binary heap in which each alarm knows its slot, so that a cancelled one leaves at once: most never ring.
/// </summary>
internal sealed class AlarmHeap
{
    private Entry[] _heap = new Entry[16];

    public int Count { get; private set; }

    /// <summary>Meaningful while there is any.</summary>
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

    private void Place(int slot, Entry entry)
    {
        var heap = _heap;
        for (int parent; slot > 0 && entry.IsBefore(heap[parent = (slot - 1) >> 1]); slot = parent)
            (heap[slot] = heap[parent]).Alarm.Slot = slot;
        for (int child; (child = (2 * slot) + 1) < Count; slot = child)
        {
            if (child + 1 < Count && heap[child + 1].IsBefore(heap[child]))
                child++;
            if (!heap[child].IsBefore(entry))
                break;
            (heap[slot] = heap[child]).Alarm.Slot = slot;
        }
        (heap[slot] = entry).Alarm.Slot = slot;
    }

    internal readonly record struct Entry(long Due, long Setting, EventQueue.Alarm Alarm)
    {
        public bool IsBefore(in Entry other) => Due < other.Due || (Due == other.Due && Setting < other.Setting);
    }
}
