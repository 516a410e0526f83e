using ActorStorage.Reliability.Loss;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Reliability.Tests.Loss;

public sealed class RepairedGroupTests
{
    [Fact]
    public void Repair_windows_give_the_figure_of_Backblazes_erasure_coding_durability() =>
        Assert.Equal(
            7.354e-12,
            Math.Exp(new RepairedGroup(new Threshold(20, 17), 365 / 0.00405, 6.5).LogLossByWindows(365)),
            5e-16
        );

    [Theory]
    [InlineData(5, 3, 10_000, 100, 3_557_833.3, 0.05)]
    [InlineData(14, 10, 100_000, 24, 3.023018e15, 5e8)]
    [InlineData(4, 4, 1000, 24, 250, 1e-10)]
    public void The_chain_has_its_known_mean_time_to_loss(
        int n,
        int needed,
        double life,
        double rebuild,
        double mttf,
        double within
    ) => Assert.Equal(mttf, Math.Exp(new RepairedGroup(new Threshold(n, needed), life, rebuild).LogMttf()), within);

    [Theory]
    [InlineData(true, 6.99)]
    [InlineData(false, 7.77)]
    public void The_chain_gives_first_order_theory_for_the_case_of_MLEC_Sim(bool sharedRate, double nines)
    {
        var group = new RepairedGroup(new Threshold(10, 7), -8760 / Math.Log(0.95), 20 * 1024 * 1024 / 100.0 / 3600);
        Assert.Equal(nines, -group.LogLossByChain(8760, groups: 10, sharedRate) / Logs.Ten, 0.005);
    }

    [Fact]
    public void A_hundred_parities_have_a_finite_number_of_nines()
    {
        // The tail summed in 80-digit decimal arithmetic.
        var group = new RepairedGroup(new Threshold(200, 100), 365 / 0.01, 2);
        Assert.Equal(369.177261, -group.LogLossByWindows(365) / Logs.Ten, 1e-6);
    }
}
