namespace ActorStorage.Experiments.Estimation;

/// <summary>The mean and spread of numbers that are never negative, and may be too small to be squared.</summary>
internal struct Moments
{
    public long Count { get; private set; }

    public double Sum { get; private set; }

    /// <summary>The root of the sum of the squares.</summary>
    public double Norm { get; private set; }

    public readonly double Mean => Count == 0 ? 0 : Sum / Count;

    /// <summary>The standard deviation of one number.</summary>
    public readonly double Spread =>
        Count < 2 || Norm == 0 ? 0 : Norm * Math.Sqrt(Math.Max(0, 1 - (Math.Pow(Sum / Norm, 2) / Count)) / (Count - 1));

    public void Add(double number)
    {
        Count++;
        if (number != 0)
            (Sum, Norm) = (Sum + number, double.Hypot(Norm, number));
    }
}
