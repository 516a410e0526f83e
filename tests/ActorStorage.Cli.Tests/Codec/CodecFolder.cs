namespace ActorStorage.Cli.Tests.Codec;

/// <summary>A scratch folder with a file, its dispersals in <see cref="Pieces"/>, and a place to decode to.</summary>
internal sealed class CodecFolder : IDisposable
{
    public const int Block = 16 * 1024;

    private readonly TempFolder _folder = new();

    public string Pieces => this["pieces"];

    public string Output => this["out/restored"];

    public string this[string relativePath] => _folder[relativePath];

    public string Piece(int index, string folder = "pieces") => this[$"{folder}/data.bin.{index:D3}.ida"];

    public string Write(string name, byte[] bytes) => _folder.Write(name, bytes);

    /// <summary>Five stripes of the default code, unless another length is given.</summary>
    public Task<ToolResult> Encode(
        int length = 13 * Block,
        int dispersals = 5,
        int needed = 3,
        int seed = 1,
        string to = "pieces",
        params string[] flags
    ) =>
        Tool.Run([
            "encode",
            Write("data.bin", SampleBytes.Of(length, seed)),
            "--dispersals",
            $"{dispersals}",
            "--needed",
            $"{needed}",
            "--out",
            this[to],
            .. flags,
        ]);

    public Task<ToolResult> Decode(params string[] flags) => Tool.Run(["decode", Pieces, "--out", Output, .. flags]);

    public async Task<ToolResult> AssertDecodes(params string[] flags)
    {
        var result = (await Decode(flags)).Succeeded();
        Assert.Equal(File.ReadAllBytes(this["data.bin"]), File.ReadAllBytes(Output));
        return result;
    }

    public void Lose(params IEnumerable<int> indexes)
    {
        foreach (var index in indexes)
            File.Delete(Piece(index));
    }

    public void FlipBit(int index, int block)
    {
        var bytes = File.ReadAllBytes(Piece(index));
        bytes[(block * Block) + 1000] ^= 1;
        File.WriteAllBytes(Piece(index), bytes);
    }

    public void Dispose() => _folder.Dispose();

    public static void AssertFails(ToolResult result, int exitCode, string message)
    {
        Assert.Contains(message, result.Error);
        Assert.Equal((exitCode, ""), (result.ExitCode, result.Output));
    }
}
