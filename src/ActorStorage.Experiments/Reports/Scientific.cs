using ActorStorage.Reliability.Numerics;

namespace ActorStorage.Experiments.Reports;

internal static class Scientific
{
    /// <summary>Writes a number from its natural logarithm, also where a double cannot hold it: 4.086e-913.</summary>
    public static string FromLog(double log, int digits = 4)
    {
        var log10 = log / Logs.Ten;
        if (!double.IsFinite(log10) || (log10 >= -3 && log10 < digits))
            return Math.Exp(log).ToString($"g{digits}", null);
        var exponent = Math.Floor(log10);
        var mantissa = Math.Round(Math.Pow(10, log10 - exponent), digits - 1);
        return mantissa >= 10 ? $"1e{exponent + 1:0}" : $"{mantissa}e{exponent:0}";
    }
}
