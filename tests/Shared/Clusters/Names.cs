using ActorStorage.Protocol;

namespace ActorStorage.Tests;

/// <summary>Short names that let a test read like the paper.</summary>
internal static class Names
{
    /// <summary>One committee of five, in which only what the test does ever fails.</summary>
    public const string QuietCluster = """
        cluster { active = 5, spares = 1 }
        failures { model = none, repair-time = never }
        recovery { rebuild-time = 10h, install-time = 2h }

        """;

    public static NodeId Super => NodeId.Supernode;

    public static NodeId N(int number) => new(number);

    public static NodeId[] NodeIds(params int[] numbers) => Array.ConvertAll(numbers, N);

    public static Duration Hours(double hours) => Duration.FromHours(hours);

    public static Duration Seconds(double seconds) => Duration.FromSeconds(seconds);
}
