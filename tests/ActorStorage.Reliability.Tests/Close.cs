namespace ActorStorage.Reliability.Tests;

internal static class Close
{
    /// <summary>Asserts that two numbers differ by no more than a share of the expected one.</summary>
    public static void To(double expected, double actual, double share) =>
        Assert.Equal(expected, actual, Math.Abs(expected) * share);
}
