using ActorStorage.Experiments.Estimation.Methods;

namespace ActorStorage.Experiments.Estimation.Explanations;

/// <summary>A way to a collapse, with its share of them all and a few typical ones.</summary>
internal sealed record WayShare(LossWay Way, double Share, IReadOnlyList<LossRecord> Examples)
{
    /// <returns>The likeliest first.</returns>
    public static List<WayShare> Of(EstimationMethod method)
    {
        var parts = method.Ways.Where(part => part.Weight > 0).OrderByDescending(part => part.Weight).ToList();
        var total = parts.Sum(part => part.Weight);
        return
        [
            .. parts
                .GroupBy(part => part.Way.Text)
                .Select(way => new WayShare(
                    way.First().Way,
                    way.Sum(part => part.Weight) / total,
                    [.. way.SelectMany(part => part.Examples)]
                ))
                .OrderByDescending(way => way.Share),
        ];
    }
}
