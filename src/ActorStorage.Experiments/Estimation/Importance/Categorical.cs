using System.Diagnostics;
using ActorStorage.Protocol;

namespace ActorStorage.Experiments.Estimation.Importance;

/// <summary>A probability for each of the numbers from 0 up. Immutable.</summary>
internal sealed class Categorical
{
    private readonly double[] _chances;

    /// <param name="weights">
    /// In proportion to the probabilities. If all are zero, the numbers are equally likely.
    /// </param>
    public Categorical(IEnumerable<double> weights)
    {
        double[] given = [.. weights];
        Debug.Assert(given.Length > 0 && given.All(weight => weight >= 0 && double.IsFinite(weight)), "bad weights");
        var total = given.Sum();
        _chances = Array.ConvertAll(given, weight => total > 0 ? weight / total : 1.0 / given.Length);
    }

    public int Count => _chances.Length;

    public double this[int number] => _chances[number];

    public static Categorical Of(int count, Func<int, double> weight) => new(Enumerable.Range(0, count).Select(weight));

    public static Categorical Uniform(int count) => Of(count, _ => 1);

    /// <param name="share">The part of the result that comes from the other.</param>
    public Categorical Mix(Categorical other, double share) =>
        Of(Count, number => double.Lerp(this[number], other[number], share));

    /// <summary>Never gives a number whose probability is zero, even if rounding leaves the sum short of 1.</summary>
    public int Draw(SeededRandom random)
    {
        var left = random.NextShare();
        var last = 0;
        for (var number = 0; number < _chances.Length && left >= 0; number++)
        {
            left -= _chances[number];
            if (_chances[number] > 0)
                last = number;
        }
        return last;
    }
}
