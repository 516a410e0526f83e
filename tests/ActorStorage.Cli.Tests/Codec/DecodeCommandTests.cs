using static ActorStorage.Cli.Tests.Codec.CodecFolder;

namespace ActorStorage.Cli.Tests.Codec;

public sealed class DecodeCommandTests : IDisposable
{
    private readonly CodecFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Nine_of_18_decodes_and_lists_the_missing()
    {
        await _folder.Encode(dispersals: 18, needed: 9);
        _folder.Lose(0, 1, 2, 5, 7, 9, 10, 14, 16);

        Assert.Contains("missing dispersals: 0, 1, 2, 5, 7, 9, 10, 14, 16", (await _folder.AssertDecodes()).Error);
    }

    [Fact]
    public async Task Names_do_not_matter_and_a_duplicate_counts_once()
    {
        await _folder.Encode();
        File.Move(_folder.Piece(4), _folder.Piece(0), overwrite: true);
        File.Move(_folder.Piece(3), _folder["pieces/ünï cödé"]);
        File.Copy(_folder.Piece(2), _folder.Piece(1), overwrite: true);

        Assert.Contains($"{_folder.Piece(2)} (dispersal 2): a second copy", (await _folder.AssertDecodes()).Error);
        _folder.Lose(0);
        AssertFails(await _folder.Decode(), 1, "1 missing (3 needed, 2 good)");
    }

    [Fact]
    public async Task Dispersals_can_be_named_one_by_one_and_a_lost_one_among_them_is_a_warning()
    {
        await _folder.Encode();
        _folder.Lose(1);

        var result = await Tool.Run([
            "decode",
            .. Enumerable.Range(1, 4).Select(i => _folder.Piece(i)),
            "--out",
            _folder.Output,
        ]);

        Assert.Contains($"{_folder.Piece(1)}: no such file", result.Succeeded().Error);
        Assert.Equal(File.ReadAllBytes(_folder["data.bin"]), File.ReadAllBytes(_folder.Output));
    }

    [Fact]
    public async Task One_missing_and_another_corrupt_are_both_named_in_json()
    {
        await _folder.Encode();
        _folder.Lose(0);
        _folder.FlipBit(2, block: 1);

        var json = (await _folder.AssertDecodes("--json")).Json;

        Assert.Equal(0, Assert.Single(json.GetProperty("missing").EnumerateArray()).GetInt32());
        var problem = Assert.Single(json.GetProperty("problems").EnumerateArray());
        Assert.Equal(
            [$"path={_folder.Piece(2)}", "dispersal=2", "kind=corrupt", "detail=block 1 is corrupt"],
            problem.EnumerateObject().Select(field => $"{field.Name}={field.Value}")
        );
    }

    [Fact]
    public async Task Flips_in_different_blocks_of_more_dispersals_than_parities_are_repaired_and_named()
    {
        await _folder.Encode();
        for (var i = 0; i < 5; i++)
            _folder.FlipBit(i, block: i);

        var error = (await _folder.AssertDecodes()).Error;

        for (var i = 0; i < 5; i++)
            Assert.Contains($"{_folder.Piece(i)} (dispersal {i}): block {i} is corrupt", error);
    }

    [Fact]
    public async Task A_truncated_dispersal_and_files_that_are_none_are_named()
    {
        await _folder.Encode();
        File.WriteAllBytes(_folder.Piece(1), File.ReadAllBytes(_folder.Piece(1))[..20_000]);
        _folder.Write("pieces/notes.txt", SampleBytes.Of(500));
        _folder.Write("pieces/nothing", []);

        var error = (await _folder.AssertDecodes()).Error;

        Assert.Contains($"{_folder.Piece(1)} (dispersal 1): cut short in block 1", error);
        Assert.Contains("notes.txt: not a dispersal", error);
        Assert.Contains("nothing: empty", error);
    }

    [Theory]
    [InlineData(100, 2)]
    [InlineData(13 * Block, 2)]
    [InlineData((13 * Block) + 1, 1)]
    public async Task A_dispersal_of_another_file_or_version_is_named_and_not_counted(int length, int seed)
    {
        await _folder.Encode(length, seed: seed, to: "other");
        await _folder.Encode();
        File.Copy(_folder.Piece(0, "other"), _folder.Piece(0), overwrite: true);

        Assert.Contains(
            $"{_folder.Piece(0)} (dispersal 0): belongs to another file",
            (await _folder.AssertDecodes()).Error
        );
        _folder.Lose(1, 2);
        AssertFails(await _folder.Decode(), 1, "1 missing");
    }

    [Fact]
    public async Task Two_whole_sets_are_bad_input()
    {
        await _folder.Encode(seed: 2, to: "other");
        await _folder.Encode();

        AssertFails(await _folder.Decode(_folder["other"]), 2, "2 different files or versions");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public async Task A_rebuilt_dispersal_is_byte_identical_whether_it_was_lost_or_corrupt(int index)
    {
        await _folder.Encode();
        var path = _folder.Piece(index);
        var original = File.ReadAllBytes(_folder.Piece(index));
        _folder.Lose(1);

        foreach (var damage in new Action[] { () => _folder.Lose(index), () => _folder.FlipBit(index, block: 2) })
        {
            damage();
            (await Tool.Run("decode", _folder.Pieces, "--dispersal", $"{index}", "--out", path)).Succeeded();
            Assert.Equal(original, File.ReadAllBytes(path));
        }
        Assert.Equal(4, Directory.GetFiles(_folder.Pieces).Length);
    }

    [Fact]
    public async Task Too_few_good_dispersals_say_how_many_are_missing_and_leave_no_output()
    {
        await _folder.Encode();
        _folder.Lose(0, 1);
        _folder.FlipBit(2, block: 4);
        _folder.FlipBit(3, block: 4);

        foreach (var result in new[] { await _folder.Decode(), await _folder.Decode("--dispersal", "0") })
        {
            AssertFails(result, 1, "too few good dispersals: 2 missing (3 needed, 1 good)");
            Assert.Contains($"{_folder.Piece(3)} (dispersal 3): block 4 is corrupt", result.Error);
        }
        Assert.False(Path.Exists(_folder["out"]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    public async Task A_failed_decode_leaves_an_earlier_output_as_it_was(int length)
    {
        await _folder.Encode(dispersals: 3);
        _folder.FlipBit(0, block: 4);
        _folder.Write("out/restored", SampleBytes.Of(length));

        AssertFails(await _folder.Decode(), 1, "1 missing");
        Assert.Equal(SampleBytes.Of(length), File.ReadAllBytes(Assert.Single(Directory.GetFiles(_folder["out"]))));
    }

    [Fact]
    public async Task Wrong_paths_and_numbers_are_refused_and_no_input_is_overwritten()
    {
        AssertFails(await _folder.Decode(), 2, "no such file or folder");
        Directory.CreateDirectory(_folder.Pieces);
        AssertFails(await _folder.Decode(), 1, "no usable dispersal");

        await _folder.Encode();
        AssertFails(await _folder.Decode("--dispersal", "5"), 2, "this file has dispersals 0 to 4");
        AssertFails(await Tool.Run("decode", _folder.Pieces, "--out", _folder.Pieces), 2, "is a folder");
        AssertFails(
            await Tool.Run("decode", _folder.Pieces, "--out", _folder.Piece(1)),
            2,
            "would overwrite dispersal 1"
        );
        Assert.Empty((await _folder.AssertDecodes()).Error);
    }
}
