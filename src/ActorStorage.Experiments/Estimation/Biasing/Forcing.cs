using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>
/// An extra hazard, on top of the nodes' own, that makes one more crash likely before a burst shrinks. It is defined by
/// the chance that it has not struck yet, which falls from 1 to a floor as the window passes.
/// </summary>
internal sealed class Forcing
{
    private const double MostLikely = 0.9, LeastLikely = 0.1;

    private readonly Duration _from;
    private readonly int _missing;
    private readonly double _haste, _chance;
    private readonly (Node Node, double Share)[] _targets;

    private Forcing(Duration from, Duration until, Outlook outlook, double chance, (Node, double)[] targets) =>
        (_from, Until, _missing, _haste, _chance, _targets) = (from, until, outlook.Missing, outlook.Haste, chance, targets);

    public Duration Until { get; }

    /// <returns>Null where there is nothing to force, or no need to.</returns>
    public static Forcing? Plan(History history, Outlook outlook, Duration horizon)
    {
        var (now, until) = (history.Simulation.Now, Duration.Min(outlook.Relief, horizon));
        if (outlook.Missing <= 0 || until == Duration.Never || until - now < new Duration(10))
            return null;
        var (targets, expected, total) = (new (Node Node, double Share)[outlook.Targets.Count], 0.0, 0.0);
        for (var i = 0; i < targets.Length; i++)
        {
            var (node, use) = outlook.Targets[i];
            var hazard = history.CanCrash(node) ? node.Aging.HazardBetween(now, until) : 0;
            targets[i] = (node, hazard * use);
            (expected, total) = (expected + hazard, total + (hazard * use));
        }
        var chance = Worth(outlook, expected, (until - now).Hours, (Duration.Min(outlook.SecondRelief, horizon) - now).Hours)
            * ((2 * Math.Exp(-expected)) - 1);
        if (!(total > 0 && chance > 0))
            return null;
        foreach (ref var target in targets.AsSpan())
            target.Share /= total;
        return new Forcing(now, until, outlook, chance, targets);
    }

    /// <returns>When and whom it strikes, or null if it does not.</returns>
    public (Duration At, Node Node)? Draw(SeededRandom random)
    {
        if (!random.Chance(_chance))
            return null;
        var passed = random.Chance(_haste) ? 1 - Math.Pow(random.NextShare(), 1.0 / _missing) : random.NextShare();
        var (left, victim) = (random.NextShare(), 0);
        while ((left -= _targets[victim].Share) > 0 && victim < _targets.Length - 1)
            victim++;
        // Rounding down keeps it inside the window.
        return (_from + new Duration((long)((Until - _from).Milliseconds * passed)), _targets[victim].Node);
    }

    public double ChanceOfSparingUntil(Duration moment)
    {
        var left = ShareLeft(moment);
        return 1 - _chance + (_chance * ((_haste * Math.Pow(left, _missing)) + ((1 - _haste) * left)));
    }

    /// <summary>Crashes an hour that it adds to this node's own.</summary>
    public double HazardOf(Node node, Duration moment)
    {
        if (moment >= Until)
            return 0;
        var density = _chance * ((_haste * _missing * Math.Pow(ShareLeft(moment), _missing - 1)) + 1 - _haste) / (Until - _from).Hours;
        foreach (var (target, share) in _targets)
        {
            if (target == node)
                return share * density / ChanceOfSparingUntil(moment);
        }
        return 0;
    }

    /// <summary>Whether a new look calls for nothing else.</summary>
    public bool Suits(Outlook outlook, Duration now, Duration horizon) =>
        now < Until && outlook.Missing == _missing && outlook.Targets.Count == _targets.Length
        && Math.Abs((Duration.Min(outlook.Relief, horizon) - Until).Hours) < 0.01 * (Until - now).Hours;

    // Weighs the missing crashes before the first relief against one more than that before the second.
    private static double Worth(Outlook outlook, double expected, double firstHours, double secondHours)
    {
        if (outlook.SecondRelief == Duration.Never || secondHours <= firstHours)
            return MostLikely;
        var later = expected / (outlook.Missing + 1) * Math.Pow((secondHours - firstHours) / firstHours, outlook.Missing + 1);
        return Math.Clamp(1 / (1 + later), LeastLikely, MostLikely);
    }

    private double ShareLeft(Duration moment) => Math.Max(0, (Until - moment).Hours / (Until - _from).Hours);
}
