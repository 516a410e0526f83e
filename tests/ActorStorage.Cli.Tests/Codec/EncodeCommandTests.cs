using System.Security.Cryptography;
using static ActorStorage.Cli.Tests.Codec.CodecFolder;

namespace ActorStorage.Cli.Tests.Codec;

public sealed class EncodeCommandTests : IDisposable
{
    private readonly CodecFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0, 5, 3)]
    [InlineData(2, 5, 3)]
    [InlineData((3 * 32) + 1, 5, 3)]
    [InlineData((3 * Block) - 1, 5, 3)]
    [InlineData(3 * Block, 5, 3)]
    [InlineData((3 * Block) + 1, 5, 3)]
    [InlineData(70_001, 4, 4)]
    [InlineData(70_001, 4, 1)]
    [InlineData(70_001, 30, 10)]
    [InlineData(70_001, 256, 200)]
    public async Task Exactly_n_files_are_written_and_the_last_needed_give_the_file(
        int length,
        int dispersals,
        int needed
    )
    {
        (await _folder.Encode(length, dispersals, needed)).Succeeded();

        Assert.Equal(dispersals, Directory.GetFileSystemEntries(_folder.Pieces).Length);
        _folder.Lose(Enumerable.Range(0, dispersals - needed));
        await _folder.AssertDecodes();
    }

    [Fact]
    public async Task Json_gives_the_digest_and_the_paths()
    {
        var json = (await _folder.Encode(10, 2, 1, flags: "--json")).Succeeded().Json;

        Assert.Equal(
            Convert.ToHexStringLower(SHA256.HashData(SampleBytes.Of(10))),
            json.GetProperty("sha256").GetString()
        );
        Assert.Equal(
            [_folder.Piece(0), _folder.Piece(1)],
            json.GetProperty("paths").EnumerateArray().Select(p => p.GetString())
        );
    }

    [Theory]
    [InlineData(257, 3, "--dispersals: must be from 1 to 256, not 257")]
    [InlineData(5, 0, "--needed: must be from 1 to 256, not 0")]
    [InlineData(3, 4, "--needed (4) cannot be more than --dispersals (3)")]
    public async Task An_impossible_code_is_bad_input(int dispersals, int needed, string message)
    {
        AssertFails(await _folder.Encode(10, dispersals, needed), 2, message);
        Assert.False(Path.Exists(_folder.Pieces));
    }

    [Theory]
    [InlineData("absent", "pieces", "no such file")]
    [InlineData(".", "pieces", "is a folder")]
    [InlineData("file", "file", "is a file, not a folder")]
    public async Task A_wrong_path_is_bad_input(string file, string folder, string message)
    {
        _folder.Write("file", [1]);

        var result = await Tool.Run(
            "encode",
            _folder[file],
            "--dispersals",
            "2",
            "--needed",
            "1",
            "--out",
            _folder[folder]
        );

        AssertFails(result, 2, message);
    }

    [Fact]
    public async Task Dispersals_of_an_earlier_version_are_replaced_only_by_force_and_then_all_of_them()
    {
        await _folder.Encode(dispersals: 8);
        var before = File.ReadAllBytes(_folder.Piece(0));

        AssertFails(await _folder.Encode(seed: 2), 2, "--force replaces it");
        Assert.Equal(before, File.ReadAllBytes(_folder.Piece(0)));
        Assert.Equal(8, Directory.GetFiles(_folder.Pieces).Length);

        (await _folder.Encode(seed: 2, flags: "--force")).Succeeded();
        Assert.Equal(5, Directory.GetFiles(_folder.Pieces).Length);
        Assert.Empty((await _folder.AssertDecodes()).Error);
    }

    [Fact]
    public async Task A_name_as_long_as_a_name_can_be_is_shortened_between_characters()
    {
        var file = _folder.Write(new string('語', 85), [1, 2, 3]);

        (await Tool.Run("encode", file, "--dispersals", "1", "--needed", "1", "--out", _folder.Pieces)).Succeeded();

        Assert.Equal(
            $"{new string('語', 82)}.000.ida",
            Path.GetFileName(Assert.Single(Directory.GetFiles(_folder.Pieces)))
        );
    }

    [Fact]
    public async Task An_interrupted_encode_leaves_nothing()
    {
        string[] args =
        [
            "encode",
            _folder.Write("file", [1]),
            "--dispersals",
            "3",
            "--needed",
            "2",
            "--out",
            _folder["a/b"],
        ];

        Assert.Equal(
            130,
            await Application.RunAsync(args, TextWriter.Null, TextWriter.Null, new CancellationToken(true))
        );
        Assert.False(Path.Exists(_folder["a"]));
    }
}
