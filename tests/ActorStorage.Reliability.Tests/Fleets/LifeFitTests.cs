using ActorStorage.Reliability.Fleets;
using ActorStorage.Reliability.Wear;

namespace ActorStorage.Reliability.Tests.Fleets;

public sealed class LifeFitTests
{
    private static readonly WearCurve Worn = WearCurve.FromWarranty(0.002, 5);

    [Theory]
    [InlineData(0, 0, 3.688879)]
    [InlineData(1, 0.025318, 5.571643)]
    [InlineData(10, 4.795389, 18.390356)]
    [InlineData(100, 81.363991, 121.626794)]
    public void The_interval_of_a_count_is_that_of_the_chi_square_tables(int failures, double low, double high)
    {
        var rate = FailureRate.Of(failures, exposure: 1, confidence: 0.95);
        Assert.Equal(low, rate.Low, 1e-6);
        Assert.Equal(high, rate.High, 1e-6);
    }

    [Fact]
    public void The_interval_of_a_huge_count_is_the_normal_one() =>
        Close.To(1.96 * Math.Sqrt(1e9), FailureRate.Of(1e9, 1, 0.95).High - 1e9, 1e-3);

    [Fact]
    public void Exponential_lives_are_recognised() =>
        Close.To(0.1, Assert.IsType<ExponentialLaw>(Best(Drives(hazard => hazard / 0.1))).Rate, 0.05);

    [Theory]
    [InlineData(0.6, 0)]
    [InlineData(2.5, 0)]
    [InlineData(1.5, 2)]
    public void Weibull_lives_are_recovered_with_survivors_and_late_entries(double shape, double watchedFrom)
    {
        var law = Assert.IsType<WeibullLaw>(Best(Drives(hazard => 6 * Math.Pow(hazard, 1 / shape), watchedFrom)));
        Close.To(shape, law.Shape, 0.07);
        Close.To(6, law.Scale, 0.05);
    }

    [Fact]
    public void A_wear_curve_is_recovered_from_censored_lives()
    {
        var curve = Assert.IsType<WearLaw>(Best(Drives(Worn.AgeAtCumulativeHazard))).Curve;
        Close.To(5, curve.Warranty, 0.02);
        Close.To(0.002, curve.P0, 0.2);
    }

    [Fact]
    public void Counts_without_noise_give_their_curve_back_exactly()
    {
        var records = new LifeRecords();
        for (var age = 0; age < 6; age++)
            records.AddAgeBand(
                age,
                age + 1,
                5000,
                5000 * (Worn.CumulativeHazard(age + 1) - Worn.CumulativeHazard(age))
            );
        var curve = Assert.IsType<WearLaw>(Best(records)).Curve;
        Close.To(Worn.P0, curve.P0, 1e-4);
        Close.To(Worn.Rate, curve.Rate, 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void Failures_all_at_one_age_still_give_finite_fits(double age)
    {
        var records = new LifeRecords();
        for (var drive = 0; drive < 20; drive++)
            records.AddDrive(0, drive < 10 ? age : drive / 10.0, failed: drive < 10);
        Assert.Equal(3, LifeFit.Rank(records).Count(fit => double.IsFinite(fit.Bic) && double.IsFinite(fit.Law.Mean)));
    }

    private static LifeLaw Best(LifeRecords records) => LifeFit.Rank(records)[0].Law;

    // Each drive is last seen at an age of 3 to 7, unless it fails first.
    private static LifeRecords Drives(Func<double, double> ageAtHazard, double watchedFrom = 0)
    {
        var random = new Random(1);
        var records = new LifeRecords();
        for (var drive = 0; drive < 10_000; drive++)
        {
            double life = ageAtHazard(-Math.Log(1 - random.NextDouble())),
                lastSeen = 3 + random.Next(41) / 10.0;
            if (life > watchedFrom)
                records.AddDrive(watchedFrom, Math.Min(life, lastSeen), life < lastSeen);
        }
        return records;
    }
}
