using ActorStorage.Emulation.Output;

namespace ActorStorage.Emulation.Tests.Output;

public sealed class AtomicFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_longer_draft_that_a_crash_left_does_not_show_through()
    {
        _folder.Write("file" + AtomicFile.Unfinished, "a much longer draft");

        AtomicFile.Write(_folder["file"], "new"u8, durable: false);

        Assert.Equal(["new"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    [Fact]
    public async Task A_write_that_fails_leaves_the_earlier_file_and_nothing_else()
    {
        await Assert.ThrowsAsync<IOException>(() => AtomicFile.WriteAsync(_folder.Write("file", "old"), stream =>
            {
                stream.Write("half"u8);
                throw new IOException();
            }));

        Assert.Equal(["old"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    [Theory]
    [InlineData("/dev/stdout", true)]
    [InlineData("/dev/fd/63", true)]
    [InlineData("/dev/shm/copy", false)]
    [InlineData("/devices/copy", false)]
    public void Only_devices_are_written_in_place(string path, bool isDevice) =>
        Assert.Equal(isDevice, AtomicFile.IsDevice(path));
}
