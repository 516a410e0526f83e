namespace ActorStorage.Coding.Tests;

/// <summary>The fixture is never regenerated: it stands for the dispersals that users have stored.</summary>
public class FormatFixtureTests
{
    // One full stripe of a 2-of-3 code, and a short one that needs padding.
    private static readonly Dispersed Version1 = new(
        [.. Enumerable.Range(0, 32_869).Select(i => (byte)(i % 251))],
        [
            .. Enumerable
                .Range(0, 3)
                .Select(i =>
                    File.ReadAllBytes(
                        Repository.PathOf($"tests/ActorStorage.Coding.Tests/Fixtures/version-1.{i:D3}.ida")
                    )
                ),
        ]
    );

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0, 2)]
    [InlineData(1, 2)]
    public void Dispersals_of_format_version_1_still_open(int first, int second) =>
        Assert.Empty(Version1.AssertDecodes(Version1.Pieces[first], Version1.Pieces[second]).Faults);

    [Fact]
    public void Encoding_still_writes_format_version_1_byte_for_byte() =>
        Assert.Equal(Version1.Pieces, Dispersed.Of(Version1.File, 3, 2).Pieces);
}
