using ActorStorage.Protocol;
using ActorStorage.Reliability.Fleets;

namespace ActorStorage.Imports.Fleets;

/// <summary>What <c>fit</c> prints for one model of drive. The rates are null without time in service.</summary>
/// <param name="Fits">Best first.</param>
internal sealed record FittedGroup(
    string Name,
    double? Afr,
    double? AfrLow,
    double? AfrHigh,
    double Failures,
    double DriveDays,
    string? Best,
    string? Settings,
    IReadOnlyList<FittedLaw> Fits
)
{
    // Hides the rounding of days to years and back.
    private const int DriveDayDecimals = 6;

    public static FittedGroup Of(FleetGroup group, double confidence)
    {
        FailureRate? afr = group.Exposure > 0 ? FailureRate.Of(group.Failures, group.Exposure, confidence) : null;
        List<FittedLaw> fits = [.. LifeFit.Rank(group.ByAge).Select(FittedLaw.Of)];
        var best = fits.FirstOrDefault();
        // A rate of 0 would make a scenario that can never lose data, so a group with no failure gets its upper bound.
        var steady = afr is { } rate
            ? FittedLaw.ExponentialSettings(group.Failures > 0 ? rate.Value : rate.High)
            : null;
        var driveDays = Math.Round(group.Exposure * TimeColumn.DaysPerYear, DriveDayDecimals);
        return new FittedGroup(
            group.Name,
            afr?.Value,
            afr?.Low,
            afr?.High,
            group.Failures,
            driveDays,
            best?.Model,
            best?.Settings ?? steady,
            fits
        );
    }
}

/// <summary>One fitted lifetime distribution, with the scenario settings that select it.</summary>
internal sealed record FittedLaw(string Model, double LogLikelihood, double Bic, double LifetimeHours, string Settings)
{
    // The warranty is the age at which p reaches 1/2, so near that p0 the curve is given by its rate instead.
    private const double MostP0ForWarranty = 0.45;

    public double? Shape { get; init; }

    public double? P0 { get; init; }

    public double? RatePerYear { get; init; }

    /// <param name="fit">Fitted to ages in years.</param>
    public static FittedLaw Of(LifeFit fit)
    {
        var hours = fit.Law.Mean * Duration.HoursPerYear;
        return fit.Law switch
        {
            WeibullLaw { Shape: var shape } => With(
                "weibull",
                $"lifetime = {Digits(hours)}h, shape = {Digits(shape)}"
            ) with
            {
                Shape = shape,
            },
            WearLaw { Curve: var curve } => With(
                "wear",
                $"wear {{ p0 = {Digits(curve.P0)}, "
                    + (
                        curve.P0 < MostP0ForWarranty
                            ? $"warranty = {Digits(curve.Warranty * Duration.HoursPerYear)}h }}"
                            : $"rate = {Digits(curve.Rate)} }}"
                    )
            ) with
            {
                P0 = curve.P0,
                RatePerYear = curve.Rate,
            },
            _ => new FittedLaw("exponential", fit.LogLikelihood, fit.Bic, hours, ExponentialSettings(1 / fit.Law.Mean)),
        };

        FittedLaw With(string model, string keys) =>
            new(model, fit.LogLikelihood, fit.Bic, hours, $"failures {{ model = {model}, {keys} }}");
    }

    public static string ExponentialSettings(double afr) =>
        $"failures {{ model = exponential, afr = {Digits(100 * afr)}% }}";

    // Four significant digits with no exponent, as HOCON allows no plus sign in an unquoted value.
    private static string Digits(double value) =>
        value >= 1000 ? $"{value:0}"
        : value >= 1e-4 ? $"{value:g4}"
        : $"{value:0.###e0}";
}
