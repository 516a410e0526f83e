using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Lifetimes;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Settings;
using ActorStorage.Reliability.Wear;

namespace ActorStorage.Emulation.Scenarios;

/// <summary>The keys that describe a disk: a node's own come first, then its type's, then the cluster's.</summary>
internal sealed class DiskKeys(SettingTable table, string[] scopes)
{
    // A node that fails faster than this would keep a run busy without its clock moving.
    private static readonly Duration ShortestLife = Duration.FromSeconds(1);
    private static readonly string[] ClusterScopes = ["failures.", "cluster."];

    private enum Model
    {
        None,
        Exponential,
        Weibull,
        Wear,
    }

    public static NodeProfile Usual(SettingTable table) => new DiskKeys(table, ClusterScopes).Profile();

    public static Dictionary<NodeId, NodeProfile> Special(SettingTable table, int nodes)
    {
        var types = table.Under("disk-types.").Select(NameIn).Distinct().ToList();
        // A type that no node has is checked all the same.
        types.ForEach(type => new DiskKeys(table, [$"disk-types.{type}.", .. ClusterScopes]).Profile());
        var profiles = new Dictionary<NodeId, NodeProfile>();
        foreach (var first in table.Under("nodes.").DistinctBy(NameIn))
        {
            var name = NameIn(first);
            if (!int.TryParse(name[1..], out var number) || name != $"n{number}" || number < 1 || number > nodes)
                throw first.Error($"names no node: the nodes are n1 to n{nodes}");
            var type = table
                .Find($"nodes.{name}.type")
                ?.Parse(
                    text => text.ToLowerInvariant(),
                    types.Contains,
                    $"one of the disk-types ({string.Join(", ", types)})"
                );
            profiles[new NodeId(number)] = new DiskKeys(
                table,
                [$"nodes.{name}.", $"disk-types.{type}.", .. ClusterScopes]
            ).Profile();
        }
        return profiles;

        static string NameIn(Setting setting) => setting.Key.Split('.')[1];
    }

    /// <summary>Whichever of the keys the innermost scope sets.</summary>
    private Setting First(params string[] keys) =>
        scopes
            .SelectMany(scope => keys.Select(key => table.Find(scope + key)))
            .FirstOrDefault(setting => setting is not null)
        ?? table[keys[0] is "capacity" or "fill" ? $"cluster.{keys[0]}" : $"failures.{keys[0]}"];

    private NodeProfile Profile() =>
        new(
            First("capacity")
                .Parse(Quantities.ParseSize, size => size is > 0 and <= 1_000_000_000_000_000, "from 1B to 1PB"),
            First("fill").Parse(Quantities.ParseFraction, fill => fill is >= 0 and <= 1, "from 0 to 1"),
            Lifetime(),
            First("age").Parse(Quantities.ParseDuration)
        );

    private ILifetimeModel Lifetime()
    {
        // All are read, so that a bad value is found before the day its model is switched on.
        var mean = MeanHours();
        var wear = new WearLifetime(Curve(), SlowDownCurve());
        var shape = First("shape")
            .Parse(Quantities.ParseNumber, shape => shape is >= 0.1 and <= 100, "from 0.1 to 100");
        return SettingTable.Choice<Model>(First("model")) switch
        {
            Model.None => new ExponentialLifetime(double.PositiveInfinity),
            Model.Exponential => new ExponentialLifetime(mean),
            Model.Weibull => new WeibullLifetime(mean, shape),
            _ => wear,
        };
    }

    private double MeanHours()
    {
        var setting = First("lifetime", "afr");
        if (!setting.Key.EndsWith(".afr", StringComparison.Ordinal))
            return Life(setting).Hours;
        var afr = setting.Parse(
            Quantities.ParseFraction,
            afr => afr is >= 0 and <= 1e6,
            "from 0 to a million failures a year"
        );
        return Duration.HoursPerYear / afr;
    }

    private WearCurve Curve()
    {
        var way = First("wear.warranty", "wear.rate", "wear.t1", "wear.p1", "wear.t2", "wear.p2");
        if (way.Key.EndsWith(".warranty", StringComparison.Ordinal))
            return WearCurve.FromWarranty(Probability("wear.p0", below: 0.5), Life(way).Hours);
        if (way.Key.EndsWith(".rate", StringComparison.Ordinal))
        {
            var rate = way.Parse(
                Quantities.ParseNumber,
                rate => rate is > 0 and <= 1e6,
                "above 0 and at most a million"
            );
            return new WearCurve(Probability("wear.p0"), rate / Duration.HoursPerYear);
        }
        var t1 = First("wear.t1").Parse(Quantities.ParseDuration);
        var p1 = Probability("wear.p1");
        var t2 = First("wear.t2").Parse(Quantities.ParseDuration, t2 => t2 >= t1 + ShortestLife, "later than t1");
        var p2 = First("wear.p2").Parse(Quantities.ParseFraction, p2 => p2 > p1 && p2 < 1, "above p1 and below 1");
        var curve = WearCurve.FromObservations(t1.Hours, p1, t2.Hours, p2);
        return curve.P0 > 0
            ? curve
            : throw way.Error("and the other observation give a curve too steep to follow back to age 0");
    }

    private SlowDownCurve SlowDownCurve() =>
        new(
            First("wear.m")
                .Parse(Quantities.ParseFraction, m => m is >= 0 and < 1, "from 0 up to, but not including, 1"),
            First("wear.a").Parse(Quantities.ParseNumber, a => a > 0, "above 0"),
            First("wear.s").Parse(Quantities.ParseNumber, s => s >= 0, "0 or more")
        );

    private double Probability(string key, double below = 1) =>
        First(key).Parse(Quantities.ParseFraction, p => p > 0 && p < below, $"above 0 and below {below}");

    private static Duration Life(Setting setting) =>
        setting.Parse(Quantities.ParseDuration, life => life >= ShortestLife, "at least 1s");
}
