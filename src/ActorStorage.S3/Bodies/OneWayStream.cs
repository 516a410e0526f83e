namespace ActorStorage.S3.Bodies;

/// <summary>A stream that is only read or only written, asynchronously and from start to end.</summary>
internal abstract class OneWayStream(FileAccess direction) : Stream
{
    public override bool CanRead => direction == FileAccess.Read;

    public override bool CanWrite => direction == FileAccess.Write;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
