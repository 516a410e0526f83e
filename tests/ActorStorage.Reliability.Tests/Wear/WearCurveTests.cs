using ActorStorage.Reliability.Wear;
using MathNet.Numerics;

namespace ActorStorage.Reliability.Tests.Wear;

public sealed class WearCurveTests
{
    private static readonly WearCurve FiveYears = WearCurve.FromWarranty(0.001, 5);

    [Fact]
    public void Half_of_the_disks_have_failed_when_the_warranty_ends()
    {
        Assert.Equal(0.001, FiveYears.Probability(0), 1e-15);
        Assert.Equal(0.5, FiveYears.Probability(5), 1e-15);
        Assert.Equal(5, FiveYears.Warranty, 1e-12);
    }

    [Fact]
    public void A_curve_passes_through_both_of_its_observations()
    {
        var curve = WearCurve.FromObservations(1, 0.02, 4, 0.3);
        Assert.Equal(0.02, curve.Probability(1), 1e-14);
        Assert.Equal(0.3, curve.Probability(4), 1e-14);
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(3)]
    [InlineData(21.7)]
    [InlineData(21.8)]
    [InlineData(40)]
    [InlineData(1e9)]
    public void The_age_comes_back_from_its_cumulative_hazard(double age) =>
        Close.To(age, FiveYears.AgeAtCumulativeHazard(FiveYears.CumulativeHazard(age)), 1e-12);

    [Fact]
    public void The_cumulative_hazard_is_that_of_a_disk_alive_at_the_start() =>
        Close.To(-Math.Log(0.5 / 0.999), FiveYears.CumulativeHazard(5), 1e-13);

    [Fact]
    public void The_mean_life_is_the_area_under_the_survival_curve() =>
        Close.To(
            Integrate.OnClosedInterval(t => Math.Exp(-FiveYears.CumulativeHazard(1.5 * t)), 0, 40),
            FiveYears.MeanLife(1.5),
            1e-7
        );

    [Fact]
    public void The_slow_down_is_finite_however_steep_it_is()
    {
        var steep = new SlowDownCurve(0.4, 1e4, 4000);
        Assert.Equal(1 / (1 - 0.4 / 10_001), steep.Factor(0), 1e-14);
        Assert.Equal(1 / 0.8, steep.Factor(Math.Log(1e4) / 4000), 1e-12);
        Assert.Equal(1 / 0.6, steep.Factor(1), 1e-14);
    }
}
