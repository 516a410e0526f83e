using System.Numerics.Tensors;

namespace ActorStorage.Reliability.Numerics;

/// <summary>
/// The adaptive Runge-Kutta 5(4) pair of Dormand and Prince, for y' = f(y) from time 0. Math.NET has only fixed steps.
/// A component may be infinite, and then stays so.
/// </summary>
internal sealed class DormandPrince
{
    public const int MostSteps = 2_000_000;

    // A step's error cannot be held below the spacing of the doubles around a large component.
    private const double Resolution = 1e-15;

    // The error grows as the fifth power of the step. The next step aims a little below the tolerance, and differs
    // from the last by a factor within these limits.
    private const double Safety = 0.9;
    private const double LeastStepFactor = 0.2;
    private const double MostStepFactor = 5;

    private static readonly double[][] StageWeights =
    [
        [1 / 5.0],
        [3 / 40.0, 9 / 40.0],
        [44 / 45.0, -56 / 15.0, 32 / 9.0],
        [19372 / 6561.0, -25360 / 2187.0, 64448 / 6561.0, -212 / 729.0],
        [9017 / 3168.0, -355 / 33.0, 46732 / 5247.0, 49 / 176.0, -5103 / 18656.0],
        [35 / 384.0, 0, 500 / 1113.0, 125 / 192.0, -2187 / 6784.0, 11 / 84.0],
    ];

    private static readonly double[] ErrorWeights =
    [
        71 / 57600.0,
        0,
        -71 / 16695.0,
        71 / 1920.0,
        -17253 / 339200.0,
        22 / 525.0,
        -1 / 40.0,
    ];

    private readonly Action<double[], double[]> _derive;
    private readonly double _tolerance;
    private readonly double[][] _slopes;
    private readonly double[] _error;
    private double[] _trial;
    private double _time,
        _step;

    /// <param name="derive">Writes f of its first argument into its second.</param>
    /// <param name="tolerance">The most that a step may err in any component.</param>
    public DormandPrince(Action<double[], double[]> derive, double[] start, double tolerance)
    {
        _derive = derive;
        _tolerance = tolerance;
        State = [.. start];
        _trial = new double[start.Length];
        _error = new double[start.Length];
        _slopes = Array.ConvertAll(ErrorWeights, _ => new double[start.Length]);
        derive(State, _slopes[0]);
        _step = 0.01 / _slopes[0].Max(Math.Abs);
    }

    public double[] State { get; private set; }

    /// <summary>Steps tried so far, with those that were rejected.</summary>
    public int Steps { get; private set; }

    /// <exception cref="ArithmeticException">The tolerance cannot be met in <see cref="MostSteps"/>.</exception>
    /// <param name="beforeStep">Takes the time reached, and may throw to stop the solver.</param>
    public void AdvanceTo(double end, Action<double>? beforeStep)
    {
        while (_time < end)
        {
            beforeStep?.Invoke(_time);
            var step = Math.Min(_step, end - _time);
            var error = Try(step);
            Steps++;
            if (Steps > MostSteps || double.IsNaN(error))
                throw new ArithmeticException(
                    $"the solver cannot pass t = {_time:G6} within its limit of {MostSteps:N0} steps"
                );
            var cutShort = step < _step;
            if (error > 1 || !cutShort)
                _step = step * Math.Clamp(Safety * Math.Pow(error, -0.2), LeastStepFactor, MostStepFactor);
            if (error > 1)
                continue;
            _time = cutShort ? end : _time + step;
            (State, _trial) = (_trial, State);
            // The last stage is taken at the new state, so it is the next step's first.
            (_slopes[0], _slopes[^1]) = (_slopes[^1], _slopes[0]);
        }
    }

    /// <returns>The step's error as a multiple of what is allowed.</returns>
    private double Try(double step)
    {
        for (var stage = 0; stage < StageWeights.Length; stage++)
        {
            State.CopyTo(_trial, 0);
            AddSlopes(_trial, StageWeights[stage], step);
            _derive(_trial, _slopes[stage + 1]);
        }
        Array.Clear(_error);
        AddSlopes(_error, ErrorWeights, step);
        var worst = 0.0;
        for (var i = 0; i < _error.Length; i++)
            worst = Math.Max(worst, Math.Abs(_error[i]) / (_tolerance + Resolution * Math.Abs(_trial[i])));
        return worst;
    }

    private void AddSlopes(double[] sum, double[] weights, double step)
    {
        for (var stage = 0; stage < weights.Length; stage++)
            TensorPrimitives.MultiplyAdd(_slopes[stage], step * weights[stage], sum, sum);
    }
}
