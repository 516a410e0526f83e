using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Experiments.Estimation.Sources;

/// <summary>The failures of one history, from all sources, in the order in which they happened.</summary>
internal sealed class FailureLog
{
    // A plain trial can have millions of failures, and needs only those that are still in effect.
    private const int LongestPlainLog = 64;

    private readonly List<Failure> _failures = [];
    private readonly Dictionary<int, Failure> _lastAtPlace = [];
    private readonly Dictionary<int, Failure> _lastOfHolder = [];
    private int _pruneAt = LongestPlainLog;

    /// <param name="zone">Null for a plain trial, in which the sources only watch.</param>
    public FailureLog(History history, Zone? zone, SeededRandom random)
    {
        History = history;
        Zone = zone;
        Random = random;
        history.Simulation.Happened += ForgetRecovered;
    }

    public History History { get; }

    public Zone? Zone { get; }

    public SeededRandom Random { get; }

    /// <summary>
    /// Whether the sources must give <see cref="Failure.PickOverRate"/> for scopes other than the zone.
    /// </summary>
    public bool NeedsEveryScope { get; init; }

    /// <summary>Biases the marks of a failure that a timed fault causes now.</summary>
    public Func<Marks, Marks>? BiasTimed { get; init; }

    public IReadOnlyList<Failure> Failures => _failures;

    /// <summary>The latest chance failure of a holder in the zone, unless the zone has been sound since.</summary>
    public Failure? LastInZone { get; private set; }

    /// <summary>The failures whose node is still under repair, or whose place still has no holder.</summary>
    public IEnumerable<Failure> InEffect => _failures.Where(IsInEffect);

    /// <summary>
    /// The latest failure of the place's holder or installer, unless the place has been refilled since.
    /// </summary>
    public Failure? LastAt(int place) => _lastAtPlace.GetValueOrDefault(place);

    /// <summary>The failure of the place's last holder, unless the place has been refilled since.</summary>
    public Failure? LastOfHolder(int place) => _lastOfHolder.GetValueOrDefault(place);

    public void Add(Failure failure)
    {
        if (Zone is null && _failures.Count >= _pruneAt)
        {
            _failures.RemoveAll(old => !IsInEffect(old));
            _pruneAt = LongestPlainLog + (2 * _failures.Count);
        }
        _failures.Add(failure);
        if (failure.Place != Failure.NoPlace)
            _lastAtPlace[failure.Place] = failure;
        if (!failure.HeldPlace)
            return;
        _lastOfHolder[failure.Place] = failure;
        if (failure.IsIn(Scope.Zone))
            LastInZone = failure;
    }

    private bool IsInEffect(Failure failure) =>
        failure.RepairedAt > History.Now || LastOfHolder(failure.Place) == failure || LastAt(failure.Place) == failure;

    private void ForgetRecovered(TimedEvent happened)
    {
        // With latency, the new holder may have failed already.
        if (happened.Event is not RecoveryEnded ended || !History.IsSound(ended.Place))
            return;
        _lastAtPlace.Remove(ended.Place);
        _lastOfHolder.Remove(ended.Place);
        if (LastInZone is null)
            return;
        var zone = Assertion.NotNull(Zone);
        if (zone.Contains(ended.Place) && Array.TrueForAll(zone.Places, History.IsSound))
            LastInZone = null;
    }
}
