using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Reliability.Wear;

/// <summary>A node as it starts: its wear curve, its fill q0, its capacity V and its speed w0 when empty.</summary>
internal sealed record WearNode(
    WearCurve Curve,
    double Fill,
    SlowDownCurve SlowDownCurve,
    double Capacity = 1,
    double Speed = 1
);

/// <summary>One pair of entries of the symmetric link matrix l, between nodes counted from 0.</summary>
internal readonly record struct WearLink(int A, int B, double Weight);

/// <summary>The nodes at one time.</summary>
/// <param name="Transfer">Λ, the volume that crosses all links in a unit of time.</param>
/// <param name="NetTransfer">The same, less what a node passes on as it receives it.</param>
internal sealed record WearPoint(double T, double[] Q, double[] P, double[] Speed, double Transfer, double NetTransfer);

/// <summary>The points that were asked for, and how many steps the solver tried.</summary>
/// <param name="VolumeDrift">
/// The largest change of the stored volume, as a share of it. Nothing corrects it, so it checks the solver.
/// </param>
internal sealed record WearSolution(IReadOnlyList<WearPoint> Points, int Steps, double VolumeDrift);

/// <summary>Nodes that wear as they fill, and move data toward those less likely to fail.</summary>
/// <param name="Rate">W, the speed of a link. Node j exchanges data at Q = W / V.</param>
/// <param name="Links">Null links every pair with weight 1.</param>
internal sealed record WearSystem(IReadOnlyList<WearNode> Nodes, double Rate, IReadOnlyList<WearLink>? Links = null)
{
    public const double DefaultTolerance = 1e-10;

    /// <summary>Integrates from time 0, and gives a point for each of the times.</summary>
    /// <param name="times">In any order, which the points keep.</param>
    /// <param name="tolerance">The most that a step may err in any logit of q or p.</param>
    /// <param name="beforeStep">Takes the time reached, and may throw to stop the solver.</param>
    public WearSolution Solve(
        IReadOnlyList<double> times,
        double tolerance = DefaultTolerance,
        Action<double>? beforeStep = null
    )
    {
        var equations = new WearEquations(this);
        var solver = new DormandPrince(equations.Derive, equations.Start, tolerance);
        var points = new WearPoint[times.Count];
        foreach (var (index, time) in times.Index().OrderBy(entry => entry.Item))
        {
            solver.AdvanceTo(time, beforeStep);
            points[index] = equations.Observe(time, solver.State);
        }
        var stored = Volume(Nodes.Select(node => node.Fill));
        var drift = stored == 0 ? 0 : points.Max(point => Math.Abs(Volume(point.Q) / stored - 1));
        return new WearSolution(points, solver.Steps, drift);
    }

    private double Volume(IEnumerable<double> fills) => Nodes.Zip(fills, (node, fill) => node.Capacity * fill).Sum();
}
