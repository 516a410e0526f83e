using ActorStorage.Protocol;
using ActorStorage.Protocol.Hosting;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>
/// The virtual clock and its alarms, which ring in the order of their times, and of their setting where times are equal.
/// Each alarm knows its slot in the heap, so that a cancelled one leaves at once: most time-outs never ring.
/// </summary>
internal sealed class Agenda
{
    private Entry[] _heap = new Entry[32];
    private int _count;
    private long _settings;

    public Duration Now { get; private set; }

    public Duration NextDue => _count > 0 ? new Duration(_heap[0].Due) : Duration.Never;

    public Alarm NewAlarm(Action ring) => new(this, ring);

    public void After(Duration delay, Action ring) => NewAlarm(ring).Set(delay);

    /// <summary>Moves the clock to a moment before which no alarm is due.</summary>
    public void SkipTo(Duration moment) => Now = Duration.Max(Now, moment);

    public void RingNext()
    {
        var alarm = _heap[0].Alarm;
        Now = NextDue;
        Remove(alarm);
        alarm.Ring();
    }

    private void Set(Alarm alarm, Duration due) =>
        Place(alarm.Slot >= 0 ? alarm.Slot : Grow(), new Entry(due.Milliseconds, _settings++, alarm));

    private int Grow()
    {
        if (_count == _heap.Length)
            Array.Resize(ref _heap, 2 * _count);
        return _count++;
    }

    private void Remove(Alarm alarm)
    {
        var (slot, last) = (alarm.Slot, _heap[--_count]);
        (alarm.Slot, _heap[_count]) = (-1, default);
        if (slot < _count)
            Place(slot, last);
    }

    private void Place(int slot, Entry entry)
    {
        var heap = _heap;
        for (int parent; slot > 0 && entry.IsBefore(heap[parent = (slot - 1) >> 1]); slot = parent)
            (heap[slot] = heap[parent]).Alarm.Slot = slot;
        for (int child; (child = (2 * slot) + 1) < _count; slot = child)
        {
            if (child + 1 < _count && heap[child + 1].IsBefore(heap[child]))
                child++;
            if (!heap[child].IsBefore(entry))
                break;
            (heap[slot] = heap[child]).Alarm.Slot = slot;
        }
        (heap[slot] = entry).Alarm.Slot = slot;
    }

    private readonly record struct Entry(long Due, long Setting, Alarm Alarm)
    {
        public bool IsBefore(in Entry other) => Due < other.Due || (Due == other.Due && Setting < other.Setting);
    }

    internal sealed class Alarm(Agenda agenda, Action ring) : IAlarm
    {
        public int Slot { get; set; } = -1;

        public void Set(Duration delay)
        {
            if (agenda.Now + delay is var due && due < Duration.Never)
                agenda.Set(this, Duration.Max(due, agenda.Now));
            else
                Cancel();
        }

        public void Cancel()
        {
            if (Slot >= 0)
                agenda.Remove(this);
        }

        public void Ring() => ring();
    }
}
