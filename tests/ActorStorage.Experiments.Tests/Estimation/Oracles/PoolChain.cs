namespace ActorStorage.Experiments.Tests.Estimation.Oracles;

/// <summary>
/// The exact chain of a pool whose times are all exponential. It shares no code with the product. A timed fault is
/// exact only at hour 0, or where nodes are never repaired: otherwise a named node could be anywhere by then.
/// </summary>
internal sealed class PoolChain
{
    private const char Rebuilding = 'r',
        Waiting = 'w',
        Installing = 'i';

    private readonly Pool _pool;
    private readonly bool _hasEndlessSpares;
    private readonly MarkovChain _chain = new();
    private readonly List<State> _states = [];
    private readonly Dictionary<State, int> _numbers = [];

    public PoolChain(Pool pool, bool hasEndlessSpares = false, int mostStates = int.MaxValue)
    {
        _pool = pool;
        _hasEndlessSpares = hasEndlessSpares;
        NumberOf(new State("", 0, pool.Crashed));
        while (_chain.States < _states.Count && _states.Count <= mostStates)
        {
            var state = _states[_chain.States];
            NumberOf(AfterFault(state));
            _chain.Moves.Add([
                .. MovesFrom(state).Where(move => move.Rate > 0).Select(move => (NumberOf(move.To), move.Rate)),
            ]);
        }
        IsComplete = _chain.States == _states.Count;
    }

    public bool IsComplete { get; }

    public double WorkFor(double hours) => _chain.WorkFor(hours);

    public double MeanHoursToLoss() => _chain.MeanHoursToLoss();

    public double LossWithin(double hours)
    {
        var start = new double[_states.Count + 1];
        start[0] = 1;
        var before = _chain.Advance(start, _pool.CrashAt);
        var after = new double[before.Length];
        after[^1] = before[^1];
        foreach (var (number, state) in _states.Index())
            after[AfterFault(state) is { } next ? _numbers[Canonical(next)] : ^1] += before[number];
        return Math.Min(1, _chain.Advance(after, hours - _pool.CrashAt)[^1]);
    }

    private IEnumerable<(State To, double Rate)> MovesFrom(State state)
    {
        var rate = 1 / _pool.Lifetime;
        var open = state.Open;
        for (var group = 0; group < _pool.Groups; group++)
        {
            var named = group == 0 ? state.Named : 0;
            yield return (Fail(state, group), (_pool.Disks - open.Count(open => open.Group == group) - named) * rate);
            if (named > 0)
                yield return (Fail(state with { Named = named - 1 }, group), named * rate);
        }
        if (!_hasEndlessSpares)
        {
            yield return (state with { UnderRepair = state.UnderRepair + 1 }, FreeSpares(state) * rate);
            if (state.UnderRepair > 0)
                yield return (
                    GiveOutSpares(state with { UnderRepair = state.UnderRepair - 1 }),
                    state.UnderRepair / _pool.Repair
                );
        }
        foreach (var (index, (group, phase)) in open.Index())
        {
            var sharers = _pool.Shares ? open.Count(other => other == (group, Rebuilding)) : 1;
            if (phase == Rebuilding)
                yield return (GiveOutSpares(state.With(index, Waiting)), 1 / _pool.Rebuild / sharers);
            if (phase != Installing)
                continue;
            yield return (state.Without(index), 1 / _pool.Install);
            yield return (GiveOutSpares(OneMoreUnderRepair(state.With(index, Waiting))), rate);
        }
    }

    private State AfterFault(State state)
    {
        for (; state is { Named: > 0 }; state = Fail(state with { Named = state.Named - 1 }, 0))
            continue;
        return state;
    }

    /// <returns>Null for a loss.</returns>
    private State Fail(State state, int group) =>
        state.Open.Count(open => open.Group == group) == _pool.Parities
            ? null
            : OneMoreUnderRepair(state with { Queue = $"{state.Queue}{group}{Rebuilding}" });

    private State OneMoreUnderRepair(State state) =>
        _hasEndlessSpares ? state : state with { UnderRepair = state.UnderRepair + 1 };

    private int FreeSpares(State state) =>
        _hasEndlessSpares ? 1 : _pool.Spares + state.Open.Count(open => open.Phase != Installing) - state.UnderRepair;

    // The oldest recovery that waits gets the next spare.
    private State GiveOutSpares(State state)
    {
        while (state.Open.FindIndex(open => open.Phase == Waiting) is >= 0 and var index)
        {
            if (FreeSpares(state) == 0)
                return _pool.Waits ? state : null;
            state = _pool.Install > 0 ? state.With(index, Installing) : state.Without(index);
        }
        return state;
    }

    // Within a lone group, the order of the recoveries does not matter.
    private State Canonical(State state) =>
        _pool.Groups > 1
            ? state
            : state with
            {
                Queue = string.Concat(state.Open.Order().Select(open => $"{open.Group}{open.Phase}")),
            };

    private int NumberOf(State state)
    {
        if (state is null)
            return MarkovChain.Lost;
        state = Canonical(state);
        if (_numbers.TryAdd(state, _states.Count))
            _states.Add(state);
        return _numbers[state];
    }

    /// <param name="Queue">
    /// A digit for the group and a letter for the phase of each open recovery, the oldest first.
    /// </param>
    /// <param name="Named">How many of the nodes that the fault names still hold their places.</param>
    private sealed record State(string Queue, int UnderRepair, int Named)
    {
        public List<(int Group, char Phase)> Open => [.. Queue.Chunk(2).Select(pair => (pair[0] - '0', pair[1]))];

        public State With(int index, char phase) =>
            this with
            {
                Queue = Queue.Remove((2 * index) + 1, 1).Insert((2 * index) + 1, $"{phase}"),
            };

        public State Without(int index) => this with { Queue = Queue.Remove(2 * index, 2) };
    }
}
