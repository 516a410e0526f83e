using ActorStorage.Experiments.Estimation;
using ActorStorage.Experiments.Papers.Committees;
using ActorStorage.Protocol;
using MathNet.Numerics.LinearAlgebra;

namespace ActorStorage.Benchmarks.Estimating;

/// <summary>Fits the recovery times of hocon/papers/committees.conf afresh, each to its own nine cells only.</summary>
internal sealed class CalibrationBenchmark : IBenchmark
{
    private const int Steps = 3;
    private const double Precision = 0.03,
        Nudge = 0.2;

    // With five active nodes the cells hardly tell the two times apart. Damping keeps noise from pulling them about.
    private const double Damping = 0.1;

    public string Name => "calibration";

    public Task RunAsync(TextWriter output)
    {
        var inputs = new CommitteesPaper().ReadInputs();
        var published = Cell.ReadPublished(inputs);
        Calibration bySize = Calibration.Read(inputs, "by-size"),
            physical = Calibration.Read(inputs, "physical");
        foreach (var active in bySize.Hours.Keys)
            output.WriteLine(
                $"by-size, {active} active: {Fit(bySize, published.Where(cell => cell.Key.Active == active))}"
            );
        output.WriteLine($"physical: {Fit(physical, published)}");
        return Task.CompletedTask;
    }

    // Least squares in logarithms, by Gauss-Newton steps with the slopes of the starting point.
    private static string Fit(Calibration calibration, IEnumerable<KeyValuePair<Cell, double>> published)
    {
        var cells = published.Where(cell => calibration.IsFittedTo(cell.Key)).ToList();
        var start = calibration.Hours[cells[0].Key.Active];
        var logHours = Vector<double>.Build.Dense([Math.Log(start.Rebuild), Math.Log(start.Install)]);
        var (errors, unit) = (ErrorsAt(logHours), Matrix<double>.Build.DenseIdentity(2));
        var slopes = Matrix<double>.Build.DenseOfColumnVectors(
            unit.EnumerateColumns().Select(direction => (ErrorsAt(logHours + (Nudge * direction)) - errors) / Nudge)
        );
        for (var step = 0; step < Steps; step++)
        {
            logHours -= (slopes.TransposeThisAndMultiply(slopes) + (Damping * unit)).Solve(
                slopes.TransposeThisAndMultiply(errors)
            );
            errors = ErrorsAt(logHours);
        }
        return $"rebuild {Math.Exp(logHours[0]):0.0} h, install {Math.Exp(logHours[1]):0.0} h "
            + $"(stored: {start.Rebuild} h, "
            + $"{start.Install} h); worst error of the fit {Math.Exp(errors.AbsoluteMaximum()) - 1:0.0%}";

        Vector<double> ErrorsAt(Vector<double> at)
        {
            var tried = calibration with
            {
                Hours = calibration.Hours.ToDictionary(size => size.Key, _ => (Math.Exp(at[0]), Math.Exp(at[1]))),
            };
            var estimator = new Estimator(new Question(null, Precision), Environment.ProcessorCount);
            return Vector<double>.Build.DenseOfEnumerable(
                cells.Select(cell =>
                    Math.Log(
                        estimator.Run(tried.ScenarioOf(cell.Key)).Figure.Value / Duration.HoursPerYear / cell.Value
                    )
                )
            );
        }
    }
}
