using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation;
using ActorStorage.Protocol;

namespace ActorStorage.Cli.Experiments;

/// <summary>What to estimate and how well, the same for one scenario and for a sweep.</summary>
internal sealed class QuestionFlags
{
    private const double FinestPrecision = 1e-4,
        CoarsestPrecision = 0.5;

    private static readonly Duration UsualTimeLimit = Duration.FromSeconds(120);

    private static readonly Dictionary<string, Method> Methods = Enum.GetValues<Method>()
        .ToDictionary(EstimateText.NameOf, StringComparer.OrdinalIgnoreCase);

    private readonly Option<Duration?> _mission = Flags.Parsed(
        "--mission",
        "Give the probability of a loss within this time, instead of the mean time to failure.",
        "TIME",
        PositiveTime
    );

    private readonly Option<Duration?> _timeLimit = Flags.Parsed(
        "--time-limit",
        $"End an estimate after this long, with what is known. The default is {UsualTimeLimit}.",
        "TIME",
        PositiveTime
    );

    private readonly Option<Method?> _method = Flags.Parsed(
        "--method",
        $"One of: {string.Join(", ", Methods.Keys)}. The default picks the quickest that is valid.",
        "NAME",
        text =>
            Methods.TryGetValue(text, out var method)
                ? method
                : throw new BadInputException(
                    $"must be one of {string.Join(", ", Methods.Keys)}, not {UserText.Quote(text)}"
                )
    );

    private readonly Option<int?> _threads = Flags.Threads();
    private readonly Option<Engine?> _engine = Flags.Engine("direct");
    private readonly Option<double?> _precision;
    private readonly double _usualPrecision;

    public QuestionFlags(Command command, double usualPrecision)
    {
        _usualPrecision = usualPrecision;
        _precision = Flags.Parsed(
            "--precision",
            $"Run until the 99% interval is within this share of the value. The default is {usualPrecision:0%}.",
            "SHARE",
            ParsePrecision
        );
        foreach (var option in new Option[] { _mission, _precision, _timeLimit, _method, _threads, _engine })
            command.Add(option);
    }

    public Question Read(ParseResult parsed) =>
        new(parsed.GetValue(_mission), parsed.GetValue(_precision) ?? _usualPrecision)
        {
            Method = parsed.GetValue(_method) ?? Method.Auto,
            Engine = parsed.GetValue(_engine) ?? Engine.Direct,
            TimeLimit = parsed.GetValue(_timeLimit) ?? UsualTimeLimit,
        };

    /// <param name="processes">How many share the cores.</param>
    public int Threads(ParseResult parsed, int processes = 1) =>
        parsed.GetValue(_threads) ?? Math.Max(1, Environment.ProcessorCount / processes);

    private static double ParsePrecision(string text)
    {
        var share = Quantities.ParseFraction(text);
        if (share is >= FinestPrecision and <= CoarsestPrecision)
            return share;
        throw new BadInputException(
            $"must be from {FinestPrecision:0.##%} to {CoarsestPrecision:0%}, not {UserText.Quote(text)}"
        );
    }

    private static Duration PositiveTime(string text) =>
        Quantities.ParseDuration(text) is { Milliseconds: > 0 } time
            ? time
            : throw new BadInputException($"must be at least 1ms, not {UserText.Quote(text)}");
}
