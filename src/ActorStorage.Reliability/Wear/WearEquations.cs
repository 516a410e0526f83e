using System.Numerics.Tensors;
using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Reliability.Wear;

/// <summary>
/// The equations of a <see cref="WearSystem"/> in logits: the state is logit q of every node, then logit p of every
/// node. So q and p cannot leave [0, 1], and a disk within 1e-16 of full still empties at the right time.
/// </summary>
internal sealed class WearEquations(WearSystem system)
{
    // e^±300 keeps every product below clear of overflow and of subnormal numbers, which are slow.
    private const double LargestLogit = 300;

    private readonly int _count = system.Nodes.Count;
    private readonly WearLink[]? _links = system.Links?.ToArray();
    private readonly double[] _exchangeRate = [.. system.Nodes.Select(node => system.Rate / node.Capacity)];
    private readonly double[] _wearRate = [.. system.Nodes.Select(node => node.Curve.Rate)];
    private readonly double[] _minusM = [.. system.Nodes.Select(node => -node.SlowDownCurve.M)];
    private readonly double[] _s = [.. system.Nodes.Select(node => node.SlowDownCurve.S)];
    private readonly double[] _minusLogA = [.. system.Nodes.Select(node => -Math.Log(node.SlowDownCurve.A))];
    private readonly double[] _q = new double[system.Nodes.Count],
        _p = new double[system.Nodes.Count];

    // q (1 - q): a node takes part in the exchange as far as it has both data and room.
    private readonly double[] _mobility = new double[system.Nodes.Count];

    public double[] Start =>
        [.. system.Nodes.Select(node => Logit.Of(node.Fill)), .. system.Nodes.Select(node => Logit.Of(node.Curve.P0))];

    /// <summary>Writes the derivative of the state by time into the slope.</summary>
    public void Derive(double[] state, double[] slope)
    {
        Logistic(state.AsSpan(0, _count), _q);
        Logistic(state.AsSpan(_count), _p);
        TensorPrimitives.Subtract(1, _q, _mobility);
        TensorPrimitives.Multiply(_mobility, _q, _mobility);
        DeriveFills(slope.AsSpan(0, _count));
        DeriveWear(slope.AsSpan(_count));
    }

    public WearPoint Observe(double time, double[] state)
    {
        var slope = new double[state.Length];
        Derive(state, slope);
        var q = Array.ConvertAll(state[.._count], Logit.Inverse);
        var p = Array.ConvertAll(state[_count..], Logit.Inverse);
        double[] speed = [.. system.Nodes.Select((node, j) => node.Speed / node.SlowDownCurve.Factor(q[j]))];
        var net = system.Nodes.Select((node, j) => node.Capacity * q[j] * (1 - q[j]) * Math.Abs(slope[j])).Sum() / 2;
        return new WearPoint(time, q, p, speed, system.Rate * SumOverLinks(q, p), net);
    }

    // logit(q_j)' = Q_j Σ l_ij q_i (1 - q_i) (p_i - p_j)
    private void DeriveFills(Span<double> slope)
    {
        if (_links is null)
        {
            // With every pair linked, two sums serve all nodes, which makes a step O(n).
            TensorPrimitives.Multiply(_p, -TensorPrimitives.Sum<double>(_mobility), slope);
            TensorPrimitives.Add(slope, TensorPrimitives.Dot<double>(_mobility, _p), slope);
        }
        else
        {
            slope.Clear();
            foreach (var (a, b, weight) in _links)
            {
                slope[a] += weight * _mobility[b] * (_p[b] - _p[a]);
                slope[b] += weight * _mobility[a] * (_p[a] - _p[b]);
            }
        }
        TensorPrimitives.Multiply(slope, _exchangeRate, slope);
    }

    // logit(p_j)' = k_j / (1 - m_j σ(s_j q_j - ln A_j)), which is SlowDownCurve.Factor for all nodes at once.
    private void DeriveWear(Span<double> slope)
    {
        TensorPrimitives.MultiplyAdd(_s, _q, _minusLogA, slope);
        Logistic(slope, slope);
        TensorPrimitives.MultiplyAdd(slope, _minusM, 1, slope);
        TensorPrimitives.Divide(_wearRate, slope, slope);
    }

    // Σ over links of l_ij q_i (1 - q_i) q_j (1 - q_j) |p_i - p_j|
    private double SumOverLinks(double[] q, double[] p)
    {
        var mobility = Array.ConvertAll(q, fill => fill * (1 - fill));
        if (_links is not null)
            return _links.Sum(link =>
                link.Weight * mobility[link.A] * mobility[link.B] * Math.Abs(p[link.A] - p[link.B])
            );

        // In order of p, each node sends only to those before it. The pull on a node is the sum, over those, of their
        // mobility times the difference in p.
        var sum = 0.0;
        var mobilityBefore = 0.0;
        var pull = 0.0;
        var lastP = 0.0;
        foreach (var j in Enumerable.Range(0, _count).OrderBy(j => p[j]))
        {
            pull += mobilityBefore * (p[j] - lastP);
            sum += mobility[j] * pull;
            mobilityBefore += mobility[j];
            lastP = p[j];
        }
        return sum;
    }

    private static void Logistic(ReadOnlySpan<double> logits, Span<double> result)
    {
        TensorPrimitives.Clamp(logits, -LargestLogit, LargestLogit, result);
        TensorPrimitives.Sigmoid(result, result);
    }
}
