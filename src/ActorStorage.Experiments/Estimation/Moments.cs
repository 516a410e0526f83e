namespace ActorStorage.Experiments.Estimation;

/// <summary>The mean and spread of numbers that are never negative, and may be too small to be squared.</summary>
internal struct Moments
{
    public long Count { get; private set; }

    public double Sum { get; private set; }

    /// <summary>The root of the sum of the squares.</summary>
    public double Norm { get; private set; }

    /// <summary>
    /// Lyapunov's ratio: the sum of the cubes over the cube of the norm. It is near 1 where one number outweighs the
    /// rest, and the error of a normal interval is in proportion to it.
    /// </summary>
    public double Skew { get; private set; }

    public readonly double Mean => Count == 0 ? 0 : Sum / Count;

    /// <summary>The standard deviation of one number.</summary>
    public readonly double Spread =>
        Count < 2 || Norm == 0 ? 0 : Norm * Math.Sqrt(Math.Max(0, 1 - (Math.Pow(Sum / Norm, 2) / Count)) / (Count - 1));

    /// <summary>The standard error of the mean, as a share of the mean.</summary>
    public readonly double RelativeError => Sum == 0 ? 0 : Spread / Mean / Math.Sqrt(Count);

    /// <summary>Kish's effective sample size: how many equal numbers would tell as much.</summary>
    public readonly double EffectiveCount => Sum == 0 ? 0 : Math.Pow(Sum / Norm, 2);

    /// <summary>Of a times the first plus b times the second, for two series that are never both above zero.</summary>
    public static Moments OfDisjoint(double a, Moments first, double b, Moments second)
    {
        var norm = double.Hypot(a * first.Norm, b * second.Norm);
        return new Moments
        {
            Count = first.Count,
            Sum = (a * first.Sum) + (b * second.Sum),
            Norm = norm,
            Skew =
                norm == 0
                    ? 0
                    : (first.Skew * Cube(a * first.Norm / norm)) + (second.Skew * Cube(b * second.Norm / norm)),
        };
    }

    public void Add(double number)
    {
        Count++;
        if (number == 0)
            return;
        Sum += number;
        var norm = double.Hypot(Norm, number);
        Skew = (Skew * Cube(Norm / norm)) + Cube(number / norm);
        Norm = norm;
    }

    private static double Cube(double number) => number * number * number;
}
