namespace ActorStorage.Experiments.Tests.Estimation.Oracles;

/// <summary>
/// A chain with one absorbing state. Its solvers add only positive terms, so tiny answers keep their digits.
/// </summary>
internal sealed class MarkovChain
{
    public const int Lost = -1;

    public List<List<(int To, double Rate)>> Moves { get; } = [];

    public int States => Moves.Count;

    /// <summary>About how many operations <see cref="Advance"/> takes.</summary>
    public double WorkFor(double hours) => FastestRate * hours * Moves.Sum(moves => moves.Count + 1);

    private double FastestRate => Moves.Max(moves => moves.Sum(move => move.Rate));

    /// <summary>By uniformisation. The last element of the chances is that of the absorbing state.</summary>
    public double[] Advance(double[] chances, double hours)
    {
        var fastest = FastestRate;
        var mean = fastest * hours;
        if (mean == 0)
            return chances;
        var result = new double[States + 1];
        var now = (double[])chances.Clone();
        var next = new double[States + 1];
        double[] stay = [.. Moves.Select(moves => Math.Max(0, 1 - (moves.Sum(move => move.Rate) / fastest)))];
        var logPoisson = -mean;
        for (var step = 0; step < mean + (12 * Math.Sqrt(mean)) + 300; step++)
        {
            var poisson = Math.Exp(logPoisson);
            for (var state = 0; state <= States; state++)
            {
                result[state] += poisson * now[state];
                next[state] = state == States ? now[state] : now[state] * stay[state];
            }
            for (var state = 0; state < States; state++)
            {
                var flow = now[state] / fastest;
                foreach (var (to, rate) in Moves[state])
                    next[to == Lost ? States : to] += flow * rate;
            }
            (now, next) = (next, now);
            logPoisson += Math.Log(mean / (step + 1));
        }
        return result;
    }

    /// <summary>From state 0, by eliminating the other states one at a time.</summary>
    public double MeanHoursToLoss()
    {
        var rates = Moves.Select(_ => new double[States]).ToArray();
        var loss = new double[States];
        var time = Enumerable.Repeat(1.0, States).ToArray();
        for (var state = 0; state < States; state++)
        {
            foreach (var (to, rate) in Moves[state])
                (to == Lost ? ref loss[state] : ref rates[state][to]) += rate;
        }
        for (var gone = States - 1; gone > 0; gone--)
        {
            var leaving = loss[gone] + rates[gone].Take(gone).Sum();
            for (var state = 0; state < gone; state++)
            {
                var share = rates[state][gone] / leaving;
                for (var to = 0; to < gone && share > 0; to++)
                    rates[state][to] += share * rates[gone][to];
                loss[state] += share * loss[gone];
                time[state] += share * time[gone];
            }
        }
        return time[0] / loss[0];
    }
}
