using ActorStorage.Reliability.Loss;
using ActorStorage.Reliability.Numerics;
using CsCheck;

namespace ActorStorage.Reliability.Tests.Loss;

public sealed class ThresholdTests
{
    [Theory]
    [InlineData(1000, 600, 0.001, -912.38867, 1e-5)]
    [InlineData(10, 5, 0.001, -15.68, 0.005)]
    [InlineData(200, 1, 1e-300, -60_000, 1e-8)]
    [InlineData(5, 3, 1, 0, 0)]
    [InlineData(5, 3, 0, double.NegativeInfinity, 0)]
    public void The_loss_is_exact_far_below_the_smallest_double(
        int dispersals,
        int needed,
        double p,
        double log10,
        double within
    ) => Assert.Equal(log10, new Threshold(dispersals, needed).LogLoss(p) / Logs.Ten, within);

    [Fact]
    public void The_tail_the_hypergeometric_form_and_the_tree_agree() =>
        Gen.Select(Gen.Int[1, 60], Gen.Int[0, 60], Gen.Double[-12.0, 6.0])
            .Sample(
                (needed, more, logit) =>
                {
                    var code = new Threshold(needed + more, needed);
                    var p = Logit.Inverse(logit);
                    Assert.Equal(code.LogLoss(p), LossForm.Hypergeometric.LogLoss(code, p), 1e-9);
                    Assert.Equal(
                        code.LogLoss(p),
                        FailureDomain.LogLoss([.. Enumerable.Repeat(FailureDomain.Node(p), code.Dispersals)], needed),
                        1e-9
                    );
                },
                seed: "0000000000001",
                threads: 1
            );

    [Fact]
    public void The_corrected_approximations_come_near_the_exact_loss()
    {
        Assert.Equal(-15.5, LossForm.Empirical.LogLoss(new Threshold(10, 5), 0.001) / Logs.Ten, 1e-9);
        Assert.Equal(0.0912, Math.Exp(new Threshold(1000, 600).LogLoss(0.38)), 5e-5);
        Assert.Equal(0.0856, Math.Exp(LossForm.Laplace.LogLoss(new Threshold(1000, 600), 0.38)), 5e-5);
        Close.To(
            Math.Exp(-0.3) * (0.09 / 2 + 0.027 / 6),
            Math.Exp(LossForm.Poisson.LogLoss(new Threshold(3, 2), 0.1)),
            1e-12
        );
    }

    [Fact]
    public void The_normal_tail_goes_on_where_its_probability_underflows()
    {
        // 7,000 failures of 10,000 at p = 1/2 lie 40 deviations out, where the tail is 3.6559e-350.
        Assert.Equal(
            Math.Log10(3.6559) - 350,
            LossForm.Laplace.LogLoss(new Threshold(10_000, 3001), 0.5) / Logs.Ten,
            1e-5
        );
    }

    [Fact]
    public void The_slope_is_the_derivative_and_peaks_at_the_inflection()
    {
        var code = new Threshold(25, 15);
        Close.To(
            (Math.Exp(code.LogLoss(0.300001)) - Math.Exp(code.LogLoss(0.299999))) / 2e-6,
            Math.Exp(code.LogSlope(0.3)),
            1e-6
        );
        var peak = code.Inflection.Value;
        Assert.True(code.LogSlope(peak) > Math.Max(code.LogSlope(peak - 1e-4), code.LogSlope(peak + 1e-4)));
    }

    [Fact]
    public void A_tree_loses_data_as_often_as_a_count_of_all_its_states_says()
    {
        // Two racks, then the five nodes: three in the first rack and two in the second.
        double[] p = [0.05, 0.2, 0.1, 0.3, 0.02, 0.4, 0.15];
        FailureDomain[] racks =
        [
            new(p[0], [.. p[2..5].Select(FailureDomain.Node)]),
            new(p[1], [.. p[5..].Select(FailureDomain.Node)]),
        ];
        var counted = Enumerable
            .Range(0, 1 << p.Length)
            .Select(state => p.Select((_, part) => (state >> part & 1) == 1).ToArray())
            .Where(up => Enumerable.Range(2, 5).Count(node => up[node] && up[node < 5 ? 0 : 1]) < 3)
            .Sum(up => p.Select((chance, part) => up[part] ? 1 - chance : chance).Aggregate((a, b) => a * b));
        Close.To(counted, Math.Exp(FailureDomain.LogLoss(racks, 3)), 1e-12);
    }

    [Fact]
    public void A_rack_with_a_code_of_its_own_counts_as_one_dispersal()
    {
        var rack = new FailureDomain(0, [.. Enumerable.Repeat(FailureDomain.Node(0.01), 6)], Needed: 4);
        var rackLoss = Math.Exp(new Threshold(6, 4).LogLoss(0.01));
        Close.To(
            new Threshold(5, 3).LogLoss(rackLoss),
            FailureDomain.LogLoss([.. Enumerable.Repeat(rack, 5)], 3),
            1e-12
        );
    }

    [Fact]
    public void The_search_finds_the_code_that_trying_all_of_them_finds()
    {
        static bool Meets(Threshold code) => code.LogLoss(0.01) < Math.Log(1e-9);
        var all = Enumerable
            .Range(1, 40)
            .SelectMany(n => Enumerable.Range(1, n), (n, needed) => new Threshold(n, needed));
        Assert.Equal(all.Where(Meets).MinBy(code => code.Overhead), CodeSearch.Frontier(40, Meets)[^1]);
        Assert.Empty(CodeSearch.Frontier(4, Meets));
    }
}
