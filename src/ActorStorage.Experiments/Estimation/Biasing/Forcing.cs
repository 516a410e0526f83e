using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;

namespace ActorStorage.Experiments.Estimation.Biasing;

/// <summary>
/// An extra hazard, on top of the nodes' own, that makes one more crash likely before a burst shrinks. Its moment is the
/// first crash of a climb: the shortest one, a detour past the next relief, or one of a single crash at any time.
/// </summary>
internal sealed class Forcing
{
    private const double ChanceOfMercy = 0.07;

    private static readonly Duration ShortestWindow = new(10);

    private readonly Duration _from;
    private readonly int _missing;
    private readonly Way[] _ways;
    private readonly (Node Node, double Share)[] _targets;

    private Forcing(Duration from, Duration until, int missing, Way[] ways, (Node, double)[] targets) =>
        (_from, Until, _missing, _ways, _targets) = (from, until, missing, ways, targets);

    public Duration Until { get; }

    /// <returns>Null where there is nothing to force, or no need to.</returns>
    public static Forcing? Plan(History history, Outlook outlook, Duration horizon)
    {
        var (now, until, climb) = (history.Simulation.Now, Duration.Min(outlook.Relief, horizon), outlook.Climb);
        if (climb.Crashes <= 0 || until == Duration.Never || until - now < ShortestWindow)
            return null;
        var (targets, expected, total) = (new (Node Node, double Share)[outlook.Targets.Count], 0.0, 0.0);
        for (var i = 0; i < targets.Length; i++)
        {
            var (node, use) = outlook.Targets[i];
            var hazard = history.CanCrash(node) ? node.Aging.HazardBetween(now, until) : 0;
            targets[i] = (node, hazard * use);
            (expected, total) = (expected + hazard, total + (hazard * use));
        }
        // It fades as a crash becomes likely unaided.
        var (caution, whole) = (Outlook.Caution(climb.Crashes), (until - now).Hours);
        var chance = (1 - (ChanceOfMercy * caution)) * (1 - Math.Pow(expected / climb.Crashes, 2))
            * Math.Exp(-expected * expected);
        if (!(total > 0 && chance > 0))
            return null;
        foreach (ref var target in targets.AsSpan())
            target.Share /= total;

        var (first, second) = (WindowBefore(until), WindowBefore(Duration.Min(outlook.SecondRelief, horizon)));
        var detour = outlook.SecondRelief == Duration.Never || second <= first ? 0
            : first <= 0 ? 1
            : 1 - (1 / (1 + climb.OddsOfDetour(first, second, expected / whole)));
        var trust = first <= 0 && detour == 0 ? 0 : 1 - (outlook.Doubt * caution);
        Way[] ways =
        [
            new(chance * trust * (1 - detour), climb, first),
            new(chance * trust * detour, climb with { Crashes = climb.Crashes + 1 }, second),
            new(chance * (1 - trust), new Climb(1, double.PositiveInfinity), whole),
        ];
        return new Forcing(now, until, climb.Crashes, ways, targets);

        double WindowBefore(Duration relief) => Math.Max(0, (relief - outlook.Lead - now).Hours);
    }

    /// <returns>When and whom it strikes, or null if it does not.</returns>
    public (Duration At, Node Node)? Draw(SeededRandom random)
    {
        var (left, victim) = (random.NextShare(), 0);
        while ((left -= _targets[victim].Share) > 0 && victim < _targets.Length - 1)
            victim++;
        left = random.NextShare();
        foreach (var way in _ways)
        {
            if ((left -= way.Chance) > 0)
                continue;
            // Rounding down keeps it inside the window.
            var at = _from + new Duration((long)((way.Window - way.Climb.DrawLeft(way.Window, random)) * 3_600_000));
            return at < Until ? (at, _targets[victim].Node) : null;
        }
        return null;
    }

    public double ChanceOfSparingUntil(Duration moment)
    {
        var (passed, chance) = ((Duration.Min(moment, Until) - _from).Hours, 1.0);
        foreach (var way in _ways)
            chance -= way.Chance > 0 ? way.Chance * (1 - way.Climb.ShareOf(way.Window - passed, way.Window)) : 0;
        return chance;
    }

    /// <summary>The density, for each hour, of its striking this node at this moment.</summary>
    public double DensityOf(Node node, Duration moment)
    {
        if (moment >= Until)
            return 0;
        var (passed, density) = ((moment - _from).Hours, 0.0);
        foreach (var way in _ways)
            density += way.Chance > 0 ? way.Chance * way.Climb.Density(way.Window - passed, way.Window) : 0;
        foreach (var (target, share) in _targets)
        {
            if (target == node)
                return share * density;
        }
        return 0;
    }

    /// <summary>Whether a new look calls for nothing else.</summary>
    public bool Suits(Outlook outlook, Duration now, Duration horizon) =>
        now < Until && outlook.Climb.Crashes == _missing && outlook.Targets.Count == _targets.Length
        && Math.Abs((Duration.Min(outlook.Relief, horizon) - Until).Hours) < 0.01 * (Until - now).Hours;

    private readonly record struct Way(double Chance, Climb Climb, double Window);
}
